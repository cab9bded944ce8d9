#include "tracker/state/identity.h"

namespace lastseen {

Shares shares_of(const Belief& belief, const Object& object, const Track& track) {
  if (track.shares.empty()) return object.is_individual() ? Shares{{object.id, object.identified, 1}} : Shares();
  Shares shares = track.shares;
  std::erase_if(shares, [&](const Share& share) {
    const Object* meant = belief.find(share.object);
    return meant == nullptr || meant->identified != share.identified || !meant->is_individual();
  });
  return shares;
}

void add_shares(Shares& sum, const Shares& more, double weight) {
  for (const Share& share : more) {
    auto entry = std::ranges::lower_bound(sum, share.object, {}, &Share::object);
    if (entry == sum.end() || entry->object != share.object)
      entry = sum.insert(entry, {share.object, share.identified, 0});
    entry->chance += static_cast<float>(weight) * share.chance;
  }
}

Shares mixed(const Shares& from, const Shares& to, double part) {
  Shares shares;
  add_shares(shares, from, 1 - part);
  add_shares(shares, to, part);
  return shares;
}

void set_shares(const ObjectIdentity& object, Track& track, Shares shares) {
  constexpr float kNegligibleShare = 0.002F;
  std::erase_if(shares, [](const Share& share) { return share.chance < kNegligibleShare; });
  const double own = object.is_individual() ? share_of(object, shares) : 1;
  if (object.is_individual()) {
    add_shares(shares, {{object.id, object.identified, 0}}, 1);  // Without any, it would count as sure.
    if (shares.size() == 1 && own > 1 - kNegligibleShare) shares.clear();
  }
  track.shares = std::move(shares);
}

double share_of(const ObjectIdentity& object, const Shares& shares) {
  const auto own = std::ranges::lower_bound(shares, object.id, {}, &Share::object);
  return own != shares.end() && own->object == object.id && own->identified == object.identified ? own->chance : 0;
}

std::vector<Holder> own_tracks(const Object& object) {
  std::vector<Holder> holders;
  for (std::size_t track = 0; track < object.tracks.size(); ++track) {
    if (!object.tracks[track].absent()) holders.push_back({&object, track});
  }
  return holders;
}

std::vector<Holder> holders_of(const Belief& belief, const Object& object) {
  if (!object.is_individual() || !object.is_confused()) return own_tracks(object);
  std::vector<Holder> holders;
  for (const ObjectId id : belief.confused()) {
    const Object& other = *belief.find(id);
    for (std::size_t track = 0; track < other.tracks.size(); ++track) {
      const Shares& shares = other.tracks[track].shares;
      const double share = shares.empty() && id == object.id ? 1 : share_of(object, shares);
      if (share > 0 && !other.tracks[track].absent()) holders.push_back({&other, track, share});
    }
  }
  // Ids depend on the order of uploads, and so must not decide the order of a sum.
  std::ranges::stable_sort(holders, {}, [](const Holder& holder) { return holder.object->serial; });
  return holders.empty() ? own_tracks(object) : holders;
}

double identity_of(const Belief& belief, const Object& object) {
  double own = 0;
  double all = 0;
  for (const Holder& holder : holders_of(belief, object)) {
    all += holder.weight();
    own += holder.object->id == object.id ? holder.weight() : 0;
  }
  return all > 0 ? own / all : 1;
}

}  // namespace lastseen
