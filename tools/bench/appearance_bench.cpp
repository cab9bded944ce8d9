#include <chrono>
#include <iostream>

#include "core/random.h"
#include "engine/models/loading.h"
#include "formats/images/images.h"
#include "perception/appearance/color_and_shape.h"
#include "perception/appearance/metric_learning.h"
#include "tools/bench/benchmarks.h"
#include "tools/client/display.h"
#include "tracker/state/appearance.h"

namespace lastseen {

namespace {

/// The views of each object. The first is the one that is enrolled.
using Album = std::vector<std::vector<Cutout>>;

Cutout cut(const ColorImage& image, const std::function<bool(int)>& inside) {
  Eigen::AlignedBox2i box;
  for (int pixel = 0; pixel < image.size(); ++pixel) {
    if (inside(pixel)) box.extend(Eigen::Vector2i(pixel % image.width, pixel / image.width));
  }
  if (box.isEmpty()) fail(Fault::kInvalid, "a picture shows no object");
  Cutout cutout{{box.sizes().x() + 1, box.sizes().y() + 1, Cutout::kGrey}, {box.sizes().x() + 1, box.sizes().y() + 1}};
  for (int i = 0; i < cutout.mask.size(); ++i) {
    const int pixel = (box.min().y() + i / cutout.mask.width) * image.width + box.min().x() + i % cutout.mask.width;
    cutout.mask[i] = inside(pixel) ? 1 : 0;
    if (inside(pixel)) cutout.color[i] = image[pixel];
  }
  return cutout;
}

/// COIL has files such as obj1__30.png on black. ETH-80 has a folder for each object, with masks in maps/.
Album read_album(const fs::path& folder) {
  std::map<std::string, std::map<std::string, Cutout>> objects;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const fs::path& path = entry.path();
    if (path.extension() != ".png" || path.parent_path().filename() == "maps") continue;
    const std::string name = path.stem();
    const ColorImage image = decode_color(read_file(path), name);
    const fs::path map = path.parent_path() / "maps" / (name + "-map.png");
    const ColorImage mask =
        fs::exists(map) ? resized(decode_color(read_file(map), name), image.width, image.height) : ColorImage();
    objects[name.substr(0, name.find_first_of("_-"))][name] = cut(
        image, [&](int pixel) { return mask.empty() ? std::ranges::max(image[pixel]) > 45 : mask[pixel][0] > 127; });
  }
  Album album;
  for (auto& [object, views] : objects) {
    album.emplace_back();
    for (auto& [name, view] : views) album.back().push_back(std::move(view));
  }
  if (album.size() < 2) fail(Fault::kInvalid, "{} holds no pictures of objects", printable(folder.string()));
  return album;
}

/// All but the enrolled views get from 0.55 to 1.4 times the light, a warm or cold tint, and shade from one side.
Album relit(Album album) {
  Random random(1);
  for (std::vector<Cutout>& views : album) {
    for (Cutout& view : std::span(views).subspan(1)) {
      const double gain = random.uniform(0.55, 1.4);
      const double warmth = random.uniform(-0.15, 0.15);
      const double shade = random.uniform(-0.4, 0.4);
      for (int pixel = 0; pixel < view.color.size(); ++pixel) {
        const double light =
            gain * (1 + shade * (static_cast<double>(pixel % view.color.width) / view.color.width - 0.5));
        for (int channel = 0; channel < 3 && view.mask[pixel] != 0; ++channel)
          view.color[pixel][channel] = static_cast<std::uint8_t>(
              std::min(255.0, view.color[pixel][channel] * light * (1 + warmth * (1 - channel))));
      }
    }
  }
  return album;
}

/// Eight bins a channel, compared by the Hellinger distance.
Eigen::VectorXf plain_histogram(const Cutout& view) {
  Eigen::VectorXf counts = Eigen::VectorXf::Zero(512);
  for (int pixel = 0; pixel < view.color.size(); ++pixel) {
    const Rgb& color = view.color[pixel];
    counts[color[0] / 32 * 64 + color[1] / 32 * 8 + color[2] / 32] += view.mask[pixel];
  }
  return counts.cwiseSqrt().normalized();
}

/// These pictures have no depth, so it is the colour components alone.
Eigen::VectorXf built_in_colors(const Cutout& view) {
  Specimen specimen{.points = {Point::Zero()}};
  for (int pixel = 0; pixel < view.color.size(); pixel += 1 + view.color.size() / 1000) {
    if (view.mask[pixel] != 0) specimen.colors.push_back(view.color[pixel]);
  }
  return describe_color_and_shape(specimen).values;
}

using Vectors = std::vector<std::vector<Eigen::VectorXf>>;

Vectors each_view(const Album& album, const std::function<Eigen::VectorXf(const Cutout&)>& describe) {
  Vectors vectors;
  for (const std::vector<Cutout>& views : album)
    std::ranges::transform(views, std::back_inserter(vectors.emplace_back()), describe);
  return vectors;
}

/// What the tracker compares. The projection is learned from the enrolled views alone, as if one sweep had found them.
Vectors learned_features(const Album& album, const Describer& describer) {
  Vectors looks;
  Contemporaries enrolled;
  for (const std::vector<Cutout>& views : album) {
    const Rows rows = describer.looks_of(views);
    looks.emplace_back();
    for (int i = 0; i < rows.rows(); ++i) looks.back().emplace_back(rows.row(i));
    enrolled.push_back({looks.back().front()});
  }
  Projection projection;
  learn_projection({enrolled}, projection);
  Vectors features = each_view(album, built_in_colors);
  for (std::size_t object = 0; object < album.size(); ++object) {
    for (std::size_t view = 0; view < album[object].size(); ++view) {
      Eigen::VectorXf& feature = features[object][view];
      feature.conservativeResize(feature.size() + projection.components());
      feature.tail(projection.components()) = projection(looks[object][view]);
    }
  }
  return features;
}

/// The queries for which the likeliest enrolled view is another object's, and all queries. Histograms are compared by
/// distance, and lastseen's features as the tracker compares them.
std::pair<int, int> rank_one_errors(const Vectors& vectors, bool by_distance) {
  constexpr int kBuiltIn = 8;
  FeatureSpace space{.learned_components = static_cast<int>(vectors[0][0].size()) - kBuiltIn};
  for (const auto& views : vectors) space.learn_population({"", views.front(), 1});
  std::pair<int, int> counts;
  for (const auto& views : vectors) {
    for (const Eigen::VectorXf& query : std::span(views).subspan(1)) {
      const Feature feature{"", query, 1};
      const FeatureLikelihood likelihood(feature, space);
      const auto likeliest = std::ranges::max_element(vectors, {}, [&](const auto& other) {
        return by_distance ? -(other.front() - query).squaredNorm()
                           : likelihood.if_moved(Appearance::from({"", other.front(), 1}));
      });
      counts = {counts.first + (&*likeliest == &views ? 0 : 1), counts.second + 1};
    }
  }
  return counts;
}

void compare_descriptors(Context& context, const fs::path& data) {
  std::vector<std::pair<std::string, Album>> albums;
  for (const std::string name : {"coil", "eth80"}) {
    albums.emplace_back(name, read_album(data / name));
    albums.emplace_back(name + " relit", relit(albums.back().second));
  }
  std::vector<std::vector<std::string>> rows{{"RANK-1"}};
  for (const auto& [name, album] : albums) rows[0].push_back(name);
  rows[0].insert(rows[0].end(), {"ERRORS", "OVER HISTOGRAM", "MS A PICTURE"});
  Json results = Json::array();

  const auto measure = [&](const std::string& method, const std::function<Vectors(const Album&)>& describe) {
    Json result{{"descriptor", method}};
    rows.push_back({method});
    int errors = 0;
    std::size_t pictures = 0;
    const auto start = std::chrono::steady_clock::now();
    for (const auto& [name, album] : albums) {
      const auto [wrong, all] = rank_one_errors(describe(album), results.empty());
      result[name] = 1 - static_cast<double>(wrong) / all;
      rows.back().push_back(fmt::format("{:.3f}", result[name].get<double>()));
      errors += wrong;
      pictures += all + album.size();
    }
    const double milliseconds =
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count() /
        static_cast<double>(pictures);
    result.update({{"errors", errors}, {"milliseconds", milliseconds}});
    results.push_back(result);
    rows.back().insert(
        rows.back().end(),
        {std::to_string(errors), fmt::format("{:.2f}", errors / std::max(results[0]["errors"].get<double>(), 1.0)),
         fmt::format("{:.1f}", milliseconds)});
  };
  measure("colour histogram", [](const Album& album) { return each_view(album, plain_histogram); });
  measure("built in", [](const Album& album) { return each_view(album, built_in_colors); });
  for (const ModelCard& card : installed_models(default_models_folder())) {
    if (!card.serves(ModelUse::kAppearance)) continue;
    const Describer describer(load_model(card, default_models_folder() / card.name, ModelUse::kAppearance));
    measure(card.name, [&](const Album& album) { return learned_features(album, describer); });
  }
  if (!context.printed_json(results)) print_table(rows);
}

}  // namespace

void declare_appearance_bench(const Command& command, Context& context) {
  const auto data = std::make_shared<std::string>();
  command.required("data", *data, "", "A folder that holds coil and eth80; every installed model is measured")
      .action([&context, data] {
        use_one_thread_for_networks();
        compare_descriptors(context, *data);
      });
}

}  // namespace lastseen
