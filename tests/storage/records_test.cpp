#include "storage/codec/belief_records.h"
#include "storage/derived/specimens.h"
#include "tests/support/checks.h"

namespace lastseen::test {

/// An archive that spells out the types of a record, as one format wrote it. `f4` is a float of four bytes, `s` a
/// string and `t` a time. `[…]` is a list, `(…)` is optional, and `<3x…>` has three, or with -1 any number.
struct Speller {
  int version = 0;
  std::string text;

  void operator()(auto&... fields) { (spell(fields), ...); }

  template <class Value>
  void spell(Value& value) {
    if constexpr (std::is_enum_v<Value>) {
      spell_some<std::underlying_type_t<Value>>("", "");
    } else if constexpr (std::is_arithmetic_v<Value>) {
      value = 1;  // A track that is absent has no other fields.
      text += fmt::format("{}{}", std::is_floating_point_v<Value> ? 'f' : "ui"[std::is_signed_v<Value>], sizeof(Value));
    } else if constexpr (std::is_same_v<Value, std::string>) {
      text += 's';
    } else if constexpr (std::is_same_v<Value, Time>) {
      text += Time::period::den == 1'000'000 ? "t" : "another time";
    } else if constexpr (requires { value.linear(); }) {
      spell(value.matrix());
    } else if constexpr (requires { Value::SizeAtCompileTime; }) {
      spell_some<typename Value::Scalar>(fmt::format("<{}x", static_cast<int>(Value::SizeAtCompileTime)), ">");
    } else if constexpr (requires { std::tuple_size<Value>::value; }) {
      spell_some<typename Value::value_type>(fmt::format("<{}x", value.size()), ">");
    } else if constexpr (requires { typename Value::mapped_type; }) {
      spell_some<typename Value::key_type>("{", ":");
      spell_some<typename Value::mapped_type>("", "}");
    } else if constexpr (requires { value.has_value(); }) {
      spell_some<typename Value::value_type>("(", ")");
    } else if constexpr (requires { value.begin(); }) {
      spell_some<typename Value::value_type>("[", "]");
    } else if constexpr (requires { value.serialize(*this); }) {
      value.serialize(*this);
    } else {
      serialize(*this, value);
    }
  }

  template <class Value>
  void spell_some(const std::string& before, const char* after) {
    Value value{};
    text += before;
    spell(value);
    text += after;
  }

  friend int version_of(const Speller& speller) { return speller.version; }
};

template <class Value>
std::string layout_of(int version) {
  Speller speller{version};
  speller.spell_some<Value>("", "");
  return speller.text;
}

// If this fails, folders that are in use can no longer be read. Mend the record, and leave the text as it is.
TEST(Records, LayoutsOfFormat1DoNotChange) {
  EXPECT_EQ(layout_of<Frame>(1), "i4i4i4f4f4f4f4f8<16xf8>su8u8u8su8u8u8");
  EXPECT_EQ(layout_of<FramePart>(1), "i4i4i4i4i4");
  EXPECT_EQ(layout_of<Warning>(1), "ss");
  EXPECT_EQ(layout_of<Coverage>(1), "[<2xf8>]u1u1[i8]");
  EXPECT_EQ(layout_of<Feature>(1), "s<-1xf4>f4");
  EXPECT_EQ(layout_of<Labels>(1), "[sf4][sf4]");
  EXPECT_EQ(layout_of<Embedding>(1), "<-1xf4><-1xf4><-1xf4>");
  EXPECT_EQ(layout_of<PackedView>(1), "s[u4]");
  EXPECT_EQ(layout_of<ObjectReference>(1), "i8si8i8");
  EXPECT_EQ(layout_of<Region>(1), "[<2xf8>]f8f8");
  EXPECT_EQ(layout_of<Clip>(1),
            "u1i4i4f4f4f4f4f8f8[f8(<16xf8>)su8u8u8su8u8u8su8u8u8[sf8<3xf8><3xf8>f8][sf8f8f8f8f8(f8)]][s(<16xf8>)]");
  EXPECT_EQ(layout_of<ClipResult>(1), "[(<16xf8>)][i4sf8[i4<3xf8><3xf8>f8<3xf8>u1]u1[<16xf8>]][ss]");
  EXPECT_EQ(layout_of<ReferencePicture>(1), "i4i4[u1]i4i4f4f4f4f4<16xf8>");
  EXPECT_EQ(layout_of<ShapeView>(1), "i4i4f4f4f4f4<16xf4>i4i4[u2]i4i4[u1]");
  EXPECT_EQ(layout_of<Shape>(1), "[<3xf4>][<3xi4>][u1]");
  EXPECT_EQ(layout_of<Projection>(1), "si4f8f8<-1xf4><-1xf4>");
  EXPECT_EQ(layout_of<Site>(1), "i8{s:f8<-1xf4><-1xf4>f4i4[f4]}f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8f8");
  EXPECT_EQ(layout_of<Room>(1), "i8[<2xf8>]f8<3xf8>[tf4]{i8:[<2xf8>]f8f8}");
  EXPECT_EQ(layout_of<Group>(1),
            "[i8i8ssi8[f4f4f4ti8u1[i8i8]<3xf8>f4<3xf8>(<16xf8>)s[sf4]f4[sf4]f4[i8]s<-1xf4><-1xf4>f4f4f4<10xf4>[i4"
            "<3xf8>f4f4tf4<168xu1>]f4f8f8f8f4[tf4][ti4(<3xf8>)][tu1]u1f8[i8tf4]][f8]f8f4f4u1f4f4tu1u1i8i8s][f8[u2"
            "]]");
}

TEST(Records, LayoutsOfFormat2DoNotChange) {
  EXPECT_EQ(layout_of<SweepQuality>(2), "i4i4<16xf8>f8f8f8f8f8f8(f8)f8");
  EXPECT_EQ(layout_of<Sighting>(2), layout_of<Sighting>(1) + "f4");
  EXPECT_THAT(layout_of<Track>(2), testing::EndsWith("[i8tf4f4]f4u1u1[i8i8f4](t)s"));
  EXPECT_THAT(layout_of<Object>(2), testing::EndsWith("u1u1i8i8ssi8"));
}

TEST(Records, BlobIsReadAsItsOwnFormatWroteIt) {
  Track track;
  track.existence = 1;
  track.confidence = 0.25F;
  track.stay = 7;
  track.habits = Habits::first_seen(0, Vec3::Zero(), hour(0), {}, true);
  const Blob blob = encode(track);
  Track read;
  decode(blob, read);
  EXPECT_EQ(read.confidence, 0.25F);

  // Without the version at its start, and the fields of format 2 and the checksum at its end.
  read = {};
  decode(sealed(blob.bytes.substr(1, blob.bytes.size() - 28)), read);
  EXPECT_EQ(read.stay, 7);
  EXPECT_EQ(read.confidence, 1);
}

}  // namespace lastseen::test
