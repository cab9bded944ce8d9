#pragma once

#include <array>
#include <string_view>

namespace lastseen {

struct KindRow {
  enum Gait { kInert, kWalks, kRolls };

  std::string_view labels;  ///< Parted by `|`. The first names the kind.
  double length_m;
  double width_m;
  double height_m;
  double footprint_spread;
  double height_spread;
  Gait gait;
  double hollow = 0;
};

inline constexpr auto kKindRows = [] {
  using enum KindRow::Gait;
  return std::to_array<KindRow>({
      // Road users.
      {"car|automobile|sedan|suv|taxi|hatchback|vehicle", 4.1, 1.7, 1.53, 0.11, 0.11, kRolls},
      {"van|minivan|ambulance", 5, 1.9, 2.1, 0.12, 0.14, kRolls},
      {"pickup|pickup truck", 5.4, 1.95, 1.85, 0.1, 0.1, kRolls},
      {"truck|lorry", 8, 2.45, 3.1, 0.3, 0.2, kRolls},
      {"bus|coach", 11.5, 2.55, 3.2, 0.18, 0.1, kRolls},
      {"trailer|caravan", 7, 2.3, 2.9, 0.45, 0.3, kRolls},
      {"tram|streetcar", 20, 2.5, 3.5, 0.4, 0.08, kRolls},
      {"train", 40, 3, 4, 0.7, 0.12, kRolls},
      {"tractor|construction vehicle|excavator", 5, 2.3, 2.9, 0.3, 0.2, kRolls, 0.4},
      {"motorcycle|motorbike|moped", 2.05, 0.8, 1.25, 0.14, 0.15, kRolls, 0.6},
      {"bicycle|bike", 1.75, 0.55, 1.08, 0.13, 0.1, kRolls, 0.8},
      {"cyclist|bicyclist|motorcyclist|rider", 1.76, 0.62, 1.73, 0.15, 0.07, kRolls, 0.8},
      {"scooter|e scooter", 1.2, 0.5, 1.15, 0.25, 0.12, kRolls, 0.8},
      {"boat|ship", 7, 2.5, 2.3, 0.8, 0.8, kRolls},
      {"airplane|aeroplane|plane", 30, 28, 9, 0.7, 0.6, kRolls},
      {"person|pedestrian|human|man|woman|adult|worker|people", 0.62, 0.6, 1.72, 0.3, 0.07, kWalks, 0.6},
      {"person sitting|sitting person", 0.8, 0.6, 1.27, 0.2, 0.1, kWalks, 0.4},
      {"child|kid", 0.45, 0.4, 1.2, 0.25, 0.2, kWalks, 0.6},
      {"wheelchair", 1.05, 0.66, 1.05, 0.12, 0.17, kWalks, 0.6},
      {"stroller|pram|pushchair", 0.95, 0.58, 1.03, 0.15, 0.08, kInert, 0.4},
      // Streets.
      {"traffic light", 0.35, 0.3, 0.95, 0.3, 0.3, kInert},
      {"fire hydrant|hydrant", 0.35, 0.35, 0.75, 0.2, 0.18, kInert},
      {"stop sign", 0.75, 0.08, 0.75, 0.25, 0.2, kInert},
      {"parking meter", 0.3, 0.25, 0.7, 0.3, 0.6, kInert},
      {"bench", 1.7, 0.6, 0.82, 0.25, 0.18, kInert, 0.4},
      {"traffic cone|cone", 0.36, 0.36, 0.65, 0.25, 0.28, kInert, 0.6},
      {"barrier", 2, 0.5, 1, 0.35, 0.2, kInert},
      {"bollard", 0.18, 0.18, 0.95, 0.35, 0.2, kInert},
      // Animals.
      {"bird", 0.25, 0.12, 0.18, 0.7, 0.7, kWalks, 0.4},
      {"cat", 0.5, 0.2, 0.3, 0.25, 0.22, kWalks, 0.4},
      {"dog", 0.8, 0.3, 0.55, 0.38, 0.35, kWalks, 0.4},
      {"horse", 2.3, 0.7, 1.95, 0.15, 0.14, kWalks, 0.4},
      {"sheep|goat", 1.2, 0.5, 0.88, 0.2, 0.18, kWalks, 0.4},
      {"cow|cattle", 2.3, 0.8, 1.48, 0.15, 0.13, kWalks, 0.4},
      {"elephant", 4.8, 1.9, 2.9, 0.25, 0.22, kWalks, 0.4},
      {"bear", 1.8, 0.8, 1.1, 0.25, 0.25, kWalks, 0.4},
      {"zebra", 2.2, 0.65, 1.65, 0.12, 0.12, kWalks, 0.4},
      {"giraffe", 3, 1, 4.7, 0.2, 0.18, kWalks, 0.4},
      // What people carry.
      {"backpack|rucksack", 0.32, 0.22, 0.46, 0.2, 0.16, kInert},
      {"umbrella", 0.95, 0.95, 0.6, 0.4, 0.5, kInert, 0.6},
      {"handbag|purse|bag", 0.35, 0.15, 0.3, 0.3, 0.33, kInert},
      {"tie", 0.09, 0.03, 0.5, 0.25, 0.2, kInert},
      {"suitcase|luggage", 0.44, 0.27, 0.65, 0.2, 0.22, kInert},
      {"shoe|sneaker|slipper", 0.28, 0.1, 0.11, 0.14, 0.3, kInert},
      {"hat|cap|helmet|hard hat", 0.27, 0.21, 0.14, 0.15, 0.25, kInert},
      {"glasses|spectacles|sunglasses", 0.14, 0.09, 0.045, 0.3, 0.2, kInert},
      {"wallet", 0.11, 0.09, 0.025, 0.2, 0.3, kInert},
      {"keys|key", 0.08, 0.05, 0.015, 0.35, 0.45, kInert},
      {"cane|walking stick|crutch", 0.15, 0.06, 0.95, 0.4, 0.17, kInert},
      {"walker|rollator", 0.65, 0.58, 0.88, 0.13, 0.08, kInert, 0.6},
      // Sport.
      {"frisbee", 0.25, 0.25, 0.035, 0.12, 0.25, kInert},
      {"skis", 0.25, 0.12, 1.65, 0.5, 0.4, kInert},
      {"snowboard", 1.55, 0.28, 0.15, 0.15, 0.6, kInert},
      {"sports ball|ball", 0.18, 0.18, 0.18, 0.5, 0.5, kInert},
      {"kite", 1.2, 0.5, 0.8, 0.6, 0.6, kInert},
      {"baseball bat", 0.8, 0.07, 0.1, 0.3, 0.8, kInert},
      {"baseball glove", 0.28, 0.2, 0.15, 0.15, 0.3, kInert},
      {"skateboard", 0.8, 0.21, 0.11, 0.12, 0.18, kInert},
      {"surfboard", 2.1, 0.55, 0.2, 0.25, 0.8, kInert},
      {"tennis racket", 0.68, 0.27, 0.06, 0.15, 0.8, kInert},
      // Kitchens.
      {"bottle|water bottle", 0.075, 0.075, 0.25, 0.2, 0.22, kInert},
      {"wine glass", 0.08, 0.08, 0.2, 0.17, 0.16, kInert},
      {"cup|mug|coffee cup|coffee mug", 0.105, 0.085, 0.098, 0.18, 0.18, kInert},
      {"glass|drinking glass|tumbler", 0.075, 0.075, 0.125, 0.15, 0.22, kInert},
      {"can|tin|soda can", 0.07, 0.07, 0.115, 0.15, 0.18, kInert},
      {"jar", 0.085, 0.085, 0.125, 0.28, 0.3, kInert},
      {"fork", 0.19, 0.028, 0.018, 0.15, 0.35, kInert},
      {"knife", 0.23, 0.028, 0.016, 0.25, 0.35, kInert},
      {"spoon", 0.17, 0.038, 0.018, 0.22, 0.35, kInert},
      {"bowl", 0.17, 0.17, 0.075, 0.28, 0.28, kInert},
      {"plate|dish", 0.24, 0.24, 0.025, 0.18, 0.3, kInert},
      {"pot|saucepan", 0.3, 0.22, 0.14, 0.25, 0.3, kInert},
      {"pan|frying pan", 0.44, 0.26, 0.06, 0.15, 0.3, kInert},
      {"kettle|teapot", 0.22, 0.16, 0.22, 0.15, 0.2, kInert},
      {"banana", 0.19, 0.07, 0.04, 0.2, 0.25, kInert},
      {"apple", 0.078, 0.078, 0.075, 0.12, 0.12, kInert},
      {"orange", 0.078, 0.078, 0.076, 0.15, 0.15, kInert},
      {"sandwich", 0.14, 0.1, 0.055, 0.3, 0.3, kInert},
      {"broccoli", 0.13, 0.1, 0.09, 0.45, 0.45, kInert},
      {"carrot", 0.17, 0.035, 0.032, 0.3, 0.3, kInert},
      {"hot dog", 0.18, 0.06, 0.05, 0.2, 0.2, kInert},
      {"pizza", 0.3, 0.3, 0.028, 0.28, 0.3, kInert},
      {"donut|doughnut", 0.09, 0.09, 0.035, 0.15, 0.2, kInert},
      {"cake", 0.22, 0.22, 0.1, 0.4, 0.4, kInert},
      {"microwave|microwave oven", 0.5, 0.38, 0.3, 0.12, 0.13, kInert},
      {"oven|stove|cooker", 0.62, 0.6, 0.8, 0.14, 0.2, kInert},
      {"dishwasher|washing machine|dryer", 0.6, 0.6, 0.85, 0.08, 0.05, kInert},
      {"toaster", 0.29, 0.18, 0.19, 0.2, 0.1, kInert},
      {"coffee maker|coffee machine", 0.32, 0.23, 0.35, 0.22, 0.15, kInert},
      {"sink", 0.58, 0.45, 0.2, 0.28, 0.4, kInert},
      {"refrigerator|fridge|freezer", 0.68, 0.66, 1.7, 0.16, 0.22, kInert},
      // Homes and offices.
      {"chair", 0.52, 0.5, 0.88, 0.15, 0.12, kInert, 0.6},
      {"office chair|swivel chair", 0.64, 0.64, 1.05, 0.1, 0.13, kInert, 0.6},
      {"armchair", 0.85, 0.82, 0.9, 0.14, 0.13, kInert, 0.4},
      {"stool", 0.38, 0.38, 0.58, 0.18, 0.28, kInert, 0.6},
      {"couch|sofa", 2, 0.92, 0.85, 0.2, 0.11, kInert, 0.4},
      {"bed", 2.05, 1.45, 0.7, 0.22, 0.3, kInert},
      {"dining table|table", 1.5, 0.88, 0.75, 0.28, 0.08, kInert},
      {"coffee table", 1, 0.58, 0.44, 0.22, 0.14, kInert},
      {"desk|workbench", 1.45, 0.72, 0.76, 0.22, 0.1, kInert},
      {"cabinet|cupboard|dresser|filing cabinet", 0.85, 0.48, 1.1, 0.4, 0.42, kInert},
      {"wardrobe|locker", 1.1, 0.56, 1.95, 0.45, 0.12, kInert},
      {"shelf|bookshelf|bookcase|rack", 1, 0.38, 1.75, 0.4, 0.36, kInert},
      {"door", 0.88, 0.06, 2.04, 0.15, 0.06, kInert},
      {"toilet", 0.68, 0.39, 0.76, 0.1, 0.16, kInert, 0.4},
      {"potted plant|pottedplant|plant|houseplant", 0.4, 0.4, 0.65, 0.6, 0.65, kInert, 0.6},
      {"lamp", 0.3, 0.3, 0.65, 0.4, 0.6, kInert, 0.6},
      {"pillow|cushion", 0.52, 0.38, 0.22, 0.25, 0.45, kInert},
      {"trash can|bin|waste bin|garbage can|wastebasket", 0.36, 0.33, 0.55, 0.35, 0.42, kInert},
      {"basket|laundry basket", 0.48, 0.35, 0.33, 0.3, 0.38, kInert},
      {"tv|television|tvmonitor", 0.95, 0.16, 0.6, 0.38, 0.34, kInert},
      {"monitor|computer monitor|screen", 0.56, 0.19, 0.44, 0.18, 0.15, kInert},
      {"laptop|notebook computer", 0.33, 0.25, 0.21, 0.14, 0.25, kInert, 0.6},
      {"tablet", 0.25, 0.175, 0.012, 0.16, 0.35, kInert},
      {"mouse|computer mouse", 0.11, 0.063, 0.037, 0.12, 0.15, kInert},
      {"remote|remote control", 0.18, 0.047, 0.022, 0.2, 0.25, kInert},
      {"keyboard", 0.42, 0.14, 0.028, 0.15, 0.3, kInert},
      {"cell phone|phone|mobile phone|smartphone|cellphone", 0.15, 0.073, 0.01, 0.1, 0.25, kInert},
      {"printer", 0.45, 0.39, 0.28, 0.2, 0.35, kInert},
      {"book|notebook", 0.23, 0.16, 0.035, 0.25, 0.7, kInert},
      {"pen|pencil", 0.15, 0.012, 0.012, 0.15, 0.25, kInert},
      {"stapler", 0.15, 0.04, 0.06, 0.2, 0.2, kInert},
      {"clock", 0.26, 0.07, 0.26, 0.5, 0.5, kInert},
      {"vase", 0.14, 0.14, 0.27, 0.4, 0.4, kInert},
      {"scissors", 0.19, 0.075, 0.014, 0.2, 0.3, kInert},
      {"teddy bear", 0.25, 0.2, 0.32, 0.42, 0.42, kInert},
      {"hair drier|hair dryer", 0.24, 0.2, 0.09, 0.18, 0.3, kInert},
      {"toothbrush", 0.185, 0.02, 0.02, 0.15, 0.7, kInert},
      {"robot vacuum", 0.34, 0.34, 0.095, 0.06, 0.12, kWalks},
      // Warehouses.
      {"forklift|fork lift|forklift truck", 3.1, 1.2, 2.2, 0.2, 0.12, kRolls, 0.4},
      {"pallet jack|pallet truck", 1.6, 0.58, 1.22, 0.12, 0.08, kRolls, 0.6},
      {"robot|agv|amr", 0.8, 0.6, 0.8, 0.45, 0.7, kWalks},
      {"cart|trolley|shopping cart", 0.98, 0.58, 1, 0.2, 0.12, kInert, 0.4},
      {"roll cage|roll container", 0.82, 0.72, 1.75, 0.12, 0.08, kInert},
      {"pallet", 1.2, 0.9, 0.145, 0.12, 0.1, kInert},
      {"box|cardboard box|carton|parcel|package", 0.42, 0.32, 0.28, 0.5, 0.55, kInert},
      {"crate|tote", 0.56, 0.38, 0.28, 0.22, 0.3, kInert},
      {"barrel|drum", 0.58, 0.58, 0.88, 0.12, 0.12, kInert},
      {"bucket|pail", 0.3, 0.3, 0.3, 0.17, 0.2, kInert},
      {"ladder|stepladder", 0.9, 0.5, 1.8, 0.4, 0.36, kInert, 0.6},
      {"toolbox|tool box", 0.47, 0.24, 0.23, 0.22, 0.25, kInert},
      {"fire extinguisher|extinguisher", 0.2, 0.16, 0.53, 0.2, 0.2, kInert},
  });
}();

}  // namespace lastseen
