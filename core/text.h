#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lastseen {

bool is_utf8(std::string_view text);

/// Text that is safe in a log line or on a terminal: control characters and stray bytes become escapes.
std::string printable(std::string_view text);

/// A user's text for a message: printable, in double quotes, and cut short when long.
std::string quote(std::string_view text);

/// Without the blanks around it, including non-breaking spaces.
std::string_view trimmed(std::string_view text);
/// ASCII letters only.
std::string lowered(std::string_view text);
/// For comparing what people type, in any script: without case, and in Unicode's form NFKC. What is not UTF-8 stays.
std::string folded(std::string_view text);
/// Likewise, and without accents.
std::string unaccented(std::string_view text);
/// The same for texts that look the same: in Unicode's form NFC, without invisible characters, and with one plain
/// space between words. What is not UTF-8 stays.
std::string as_it_looks(std::string_view text);
/// With any line ends, which are left out.
std::vector<std::string_view> split_lines(std::string_view text);

/// The runs of `text` between blanks and line ends.
std::vector<std::string_view> split_words(std::string_view text);

/// The whole of `text` as a number, whatever the locale.
std::optional<double> parse_number(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);

/// The candidates that `typed` may be a slip for or a part of, closest first; at most three.
std::vector<std::string> near_matches(std::string_view typed, const std::vector<std::string>& candidates);

/// `; did you mean "a" or "b"?` for the near matches, or nothing.
std::string suggestion(std::string_view typed, const std::vector<std::string>& candidates);

std::string percent_encode(std::string_view text);

/// Nothing when an escape is broken.
std::optional<std::string> percent_decode(std::string_view text);

}  // namespace lastseen
