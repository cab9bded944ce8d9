#pragma once

#include <fmt/format.h>

#include <string>
#include <type_traits>

namespace lastseen {

/// Writes enumerators into a statement's `{}`. They are not parameters, since SQLite uses a partial index only when it
/// sees that index's constants in the text.
template <class... Enums>
requires(std::is_enum_v<Enums>&&...) std::string sql(std::string_view text, Enums... values) {
  return fmt::format(fmt::runtime(text), static_cast<int>(values)...);
}

}  // namespace lastseen
