#include "tests/support/watched_site.h"
#include "tracker/models/motion_model.h"

namespace lastseen::test {

TEST(LargeSite, AnswerFromASampleOfTheRoomsIsThatOfThemAll) {
  constexpr int kRooms = 200;
  WatchedSite site;
  site.look(0, 0, {thing(0, 1, 1, 5, "Keys")});
  for (int room = 1; room < kRooms; ++room) site.look(room * 0.05, room, {});
  const Track& track = site.named("Keys").likeliest();
  const MotionPrediction where(track, site.belief.rooms(), kRooms, hour(11), 0, TimeZone());
  double here = where.put().sum() + where.roaming_in(0).sum();
  for (int place = 0; place < std::ssize(track.habits.places); ++place) here += where.at_place(place).sum();
  double elsewhere = where.gone();
  for (int room = 1; room < kRooms; ++room) elsewhere += where.roaming_in(room).sum();
  ASSERT_GT(elsewhere, 0.01);
  const Answer answer = site.where("Keys", 11);
  EXPECT_THAT(answer.locations, SizeIs(1));
  EXPECT_NEAR(answer.locations.at(0), here / (here + elsewhere), 0.005);
}

}  // namespace lastseen::test
