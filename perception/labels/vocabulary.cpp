#include "perception/labels/vocabulary.h"

#include <algorithm>

namespace lastseen {

const std::vector<Category>& categories() {
  static const std::vector<Category> kCategories{
      {"mug", {"cup", "beaker", "teacup"}, 0.06F, 0.2F, {504, 968, 967, 647, 969}},
      {"glass", {"tumbler", "goblet", "cup"}, 0.06F, 0.25F, {441, 572, 966, 438}},
      {"bottle", {"flask", "thermos"}, 0.07F, 0.45F, {440, 737, 898, 907, 720, 711, 631, 838, 585, 804, 680, 503}},
      {"can", {"tin", "jar"}, 0.05F, 0.3F, {653, 686, 773}},
      {"jug", {"pitcher", "carafe"}, 0.12F, 0.4F, {725, 899, 901}},
      {"kettle", {"teapot", "coffeepot"}, 0.12F, 0.4F, {849, 505, 550}},
      {"bowl", {"dish", "basin"}, 0.08F, 0.45F, {659, 809, 666, 925, 828}},
      {"plate", {"dish", "saucer"}, 0.1F, 0.4F, {923, 712}},
      {"pan", {"pot", "saucepan", "wok"}, 0.15F, 0.55F, {567, 909, 544, 521, 469}},
      {"tray", {}, 0.2F, 0.7F, {868}},
      {"cutlery", {"spoon", "fork", "knife"}, 0.1F, 0.4F, {910, 618, 813, 499}},
      {"toaster", {}, 0.15F, 0.45F, {859, 891}},
      {"microwave", {"oven"}, 0.35F, 0.7F, {651}},
      {"apple", {"fruit"}, 0.05F, 0.14F, {948, 957, 956}},
      {"banana", {"fruit"}, 0.1F, 0.3F, {954}},
      {"fruit", {"pear", "lemon", "tomato"}, 0.04F, 0.3F, {949, 950, 951, 952, 953}},
      {"vegetable", {}, 0.05F, 0.4F, {936, 937, 938, 939, 940, 941, 942, 943, 944, 945}},
      {"bread", {"loaf", "sandwich", "food"}, 0.08F, 0.6F, {930, 931, 932, 933}},
      {"box", {"carton", "parcel", "package", "crate", "packet"}, 0.05F, 1.3F, {478, 519, 692, 709, 492, 477, 648}},
      {"basket", {"hamper"}, 0.2F, 0.9F, {588, 790}},
      {"bin", {"wastebasket", "trashcan", "dustbin", "bucket"}, 0.2F, 1.3F, {412, 463}},
      {"barrel", {"drum", "keg"}, 0.4F, 1.3F, {427, 756}},
      {"pallet", {}, 0.7F, 1.6F, {}},
      {"bag", {"handbag", "purse", "backpack", "rucksack"}, 0.15F, 0.9F, {414, 636, 748, 728}},
      {"suitcase", {"luggage", "briefcase"}, 0.35F, 1, {}},
      {"wallet", {"purse"}, 0.07F, 0.22F, {893}},
      {"keys", {"key", "keyring"}, 0.04F, 0.2F, {}},
      {"glasses", {"spectacles", "sunglasses", "specs"}, 0.1F, 0.2F, {836, 837}},
      {"book", {"notebook", "magazine", "folder", "binder"}, 0.1F, 0.45F, {921, 917, 446, 922, 549}},
      {"pen", {"pencil", "marker"}, 0.08F, 0.22F, {418, 563}},
      {"phone", {"telephone", "mobile", "smartphone", "cellphone"}, 0.08F, 0.3F, {487, 528, 605, 590}},
      {"remote", {"controller", "zapper"}, 0.1F, 0.3F, {761, 613}},
      {"laptop", {"computer", "notebook"}, 0.22F, 0.55F, {620, 681}},
      {"tablet", {"ipad"}, 0.15F, 0.35F, {}},
      {"keyboard", {}, 0.25F, 0.55F, {508, 878, 810}},
      {"mouse", {}, 0.06F, 0.16F, {673}},
      {"monitor", {"screen", "display", "television", "tv"}, 0.3F, 1.6F, {664, 782, 851, 527}},
      {"printer", {"copier"}, 0.3F, 1.3F, {742, 713}},
      {"speaker", {"loudspeaker", "radio"}, 0.08F, 1.1F, {632, 754, 848, 482, 485}},
      {"camera", {}, 0.07F, 0.3F, {759, 732}},
      {"headphones", {"headset"}, 0.12F, 0.3F, {}},
      {"clock", {"watch"}, 0.04F, 0.5F, {409, 530, 892, 531, 826}},
      {"lamp", {"light"}, 0.2F, 1.9F, {846, 619, 818}},
      {"fan", {"heater"}, 0.2F, 1.5F, {545, 811}},
      {"vase", {}, 0.1F, 0.7F, {883}},
      {"plant", {"flowerpot", "flowers"}, 0.1F, 2, {738, 985}},
      {"chair", {"seat", "armchair", "stool"}, 0.4F, 1.4F, {559, 765, 423, 857}},
      {"sofa", {"couch", "settee", "bench"}, 1, 3, {831, 703}},
      {"table", {"desk"}, 0.4F, 2.8F, {526, 532}},
      {"cabinet", {"cupboard", "drawers", "shelf"}, 0.4F, 2.4F, {553, 493, 495, 894, 453}},
      {"bed", {"stretcher", "cot"}, 1.2F, 2.4F, {564, 830, 520}},
      {"cushion", {"pillow"}, 0.25F, 0.9F, {721}},
      {"blanket", {"quilt", "duvet"}, 0.3F, 2.2F, {750, 797}},
      {"towel", {"cloth", "tissue"}, 0.1F, 1.4F, {434, 533, 591, 700, 999}},
      {"clothing",
       {"clothes", "coat", "jacket", "shirt", "jumper", "cardigan"},
       0.25F,
       1.6F,
       {474, 610, 841, 608, 834, 869, 617, 568, 735, 697, 411, 824, 614}},
      {"shoe", {"shoes", "slipper", "boot", "trainer"}, 0.15F, 0.45F, {770, 630, 774, 514, 502}},
      {"hat", {"cap", "helmet"}, 0.15F, 0.45F, {515, 808, 452, 518, 433, 793, 560}},
      {"umbrella", {"brolly"}, 0.2F, 1.3F, {879}},
      {"wheelchair", {}, 0.7F, 1.5F, {}},
      {"walker", {"rollator", "zimmer"}, 0.6F, 1.1F, {}},
      {"cane", {"stick", "crutch"}, 0.6F, 1.5F, {523}},
      {"trolley", {"cart", "barrow"}, 0.6F, 1.9F, {791, 428}},
      {"ladder", {"stepladder"}, 0.6F, 3, {}},
      {"broom", {"mop"}, 0.6F, 1.7F, {462, 840}},
      {"vacuum", {"hoover"}, 0.3F, 1.4F, {882}},
      {"extinguisher", {}, 0.25F, 0.9F, {}},
      {"defibrillator", {"aed"}, 0.18F, 0.55F, {}},
      {"tool", {"drill", "hammer", "screwdriver"}, 0.1F, 0.7F, {740, 587, 784, 596, 792}},
      {"cone", {}, 0.25F, 1.1F, {}},
      {"toy", {"teddy", "doll"}, 0.04F, 0.8F, {850, 719, 611}},
      {"ball", {"football"}, 0.04F, 0.8F, {429, 430, 574, 722, 768, 805, 852, 890, 522}},
      {"guitar", {"instrument"}, 0.5F, 1.3F, {402, 546, 420, 889}},
      {"bicycle", {"bike"}, 1, 2.1F, {671, 444, 870}},
      {"forklift", {}, 1.8F, 4.5F, {561}},
      {"car", {"vehicle", "van"}, 2.5F, 7, {436, 468, 511, 609, 627, 656, 717, 751, 817}},
      {"person", {}, 0.5F, 2.1F, {}},
  };
  return kCategories;
}

std::vector<const Category*> categories_called(std::string_view word) {
  std::vector<const Category*> found;
  for (const Category& category : categories()) {
    if (category.word == word || std::ranges::count(category.synonyms, word) > 0) found.push_back(&category);
  }
  return found;
}

Guess weighed_by_size(std::vector<Vote> votes, const std::vector<Point>& points) {
  // Networks are trained on photographs, and are too sure of a robot's small, cut-out pictures.
  constexpr float kTrust = 0.9F;
  Box box;
  for (const Point& point : points) box.extend(point);
  float ruled_out = 0;
  for (Vote& vote : votes) {
    const auto category = std::ranges::find(categories(), vote.word, &Category::word);
    if (!points.empty() && category != categories().end() && !category->fits(box.sizes().maxCoeff()))
      ruled_out += std::exchange(vote.weight, 0);
  }
  // Half of that goes to the rest, and half to what the model has no word for.
  for (Vote& vote : votes) vote.weight *= kTrust / (1 - ruled_out / 2);
  return likeliest_of(std::move(votes));
}

}  // namespace lastseen
