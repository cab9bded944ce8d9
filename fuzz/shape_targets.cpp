#include <array>
#include <bit>
#include <cstring>

#include "formats/bytes/archive.h"
#include "formats/bytes/digest.h"
#include "formats/images/images.h"
#include "formats/meshes/mesh_reader.h"
#include "formats/meshes/mesh_writer.h"
#include "formats/meshes/prior_file.h"
#include "formats/uploads/known_upload.h"
#include "fuzz/target.h"

namespace lastseen::fuzz {
namespace {

using std::string_literals::operator""s;

void check_mesh(const Mesh& mesh) {
  require(!mesh.triangles.empty(), "a mesh has triangles");
  for (const auto& triangle : mesh.triangles) {
    for (const int corner : triangle) {
      require(corner >= 0 && corner < std::ssize(mesh.vertices), "a corner is a vertex");
      require(mesh.vertices[corner].allFinite(), "a vertex is finite");
    }
  }
}

std::string binary_stl() {
  const std::array<float, 12> normal_and_corners{0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0};
  const auto bytes = std::bit_cast<std::array<char, sizeof normal_and_corners>>(normal_and_corners);
  return std::string(80, 'a') + "\1\0\0\0"s + std::string(bytes.data(), bytes.size()) + "\0\0"s;
}

/// A valid file with one example.
const std::string& blank_prior() {
  static const std::string kFile = write_prior(
      {1, Eigen::VectorXf::Zero(ShapePrior::kCells), Eigen::VectorXf::Zero(ShapePrior::kCells * ShapePrior::kCodeSize),
       Eigen::VectorXf::Zero(ShapePrior::kCodeSize), Eigen::VectorXf::Zero(2)});
  return kFile;
}

FUZZ_TARGET(mesh, 10000, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1/1 2//2 -1\n", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
            "solid a\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendsolid\n",
            write_ply({{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, {{0, 1, 2}}}, {0, 1, 1}}), binary_stl()) {
  check_mesh(read_mesh(input, "the mesh"));
}

FUZZ_TARGET(known_object, 1500,
            R"({"mesh": "m.obj", "camera": {"width": 16, "height": 16, "fx": 9, "fy": 9, "cx": 8,
"cy": 8}, "pictures": [{"image": "p.jpg", "pose": {"matrix": [[1,0,0,0],[0,1,0,0],[0,0,1,-1],[0,0,0,1]]}}]})"
            "\fv 0 0 0\nv 0.1 0 0\nv 0 0.1 0\nf 1 2 3\n") {
  static const std::string kPicture = encode_jpeg(ColorImage(16, 16));
  File body = File::temporary(scratch());
  TarWriter tar(body);
  tar.add("model.json", take_part(input));
  tar.add("m.obj", input);
  tar.add("p.jpg", kPicture);
  tar.finish();
  const KnownObject object = read_known_upload("cube", body, 1, scratch(), {}).object;
  check_mesh(object.mesh);
  for (const ReferencePicture& picture : object.pictures)
    require(picture.camera_from_object.matrix().allFinite(), "a picture's pose is finite");
}

// A prior is far larger than any input. So the input replaces the start of one, and the checksum is then mended.
FUZZ_TARGET(prior, 200, blank_prior().substr(0, kPriorHeaderBytes + 8)) {
  constexpr std::size_t kChecksumAt = 8;
  std::string file = blank_prior();
  input.copy(file.data(), input.size());
  const std::uint64_t checksum = checksum_of(std::string_view(file).substr(kChecksumAt + sizeof checksum));
  std::memcpy(&file[kChecksumAt], &checksum, sizeof checksum);
  const ShapePrior prior = read_prior(file, "input");
  require(prior.examples() == 1 && prior.mean.allFinite(), "a prior is whole and finite");
}

}  // namespace
}  // namespace lastseen::fuzz
