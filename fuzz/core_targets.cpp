#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "core/time.h"
#include "fuzz/target.h"

namespace lastseen::fuzz {
namespace {

FUZZ_TARGET(time, 20000, "2024-02-29T08:00:00Z", "1969-12-31 23:59:60.1234567-0130", "0001-01-01t00:00:00+23:59",
            "9998-12-31T23:59:59-01:00") {
  const Time time = parse_time(input);
  const std::string written = format_time(time);
  try {
    require(parse_time(written) == time, "a time survives being written");
  } catch (const Error&) {
    require(false, "a time that was read is written as RFC 3339");
  }
}

FUZZ_TARGET(percent, 20000, "Red%20mug%2f%C3%A9", "100%") {
  require(percent_decode(percent_encode(input)) == input, "decoding undoes encoding");
  if (const auto decoded = percent_decode(input)) {
    const auto escapes = static_cast<std::size_t>(std::ranges::count(input, '%'));
    require(decoded->size() + 2 * escapes == input.size(), "each escape gives one byte");
  }
}

FUZZ_TARGET(text, 10000, " caf\xC3\xA9\xC2\xA0\r\n\xF0\x9F\x98\x80\t\xE2\x82\xAC\x1B", "+1.5e3", "-42", "mug\fmugs") {
  const std::string safe = printable(input);
  require(is_utf8(safe) && is_utf8(quote(input)), "printable text is UTF-8");
  require(std::ranges::none_of(safe, [](unsigned char c) { return c < 0x20; }), "printable text has no controls");
  require(trimmed(trimmed(input)) == trimmed(input), "trimming leaves nothing to trim");
  for (const auto plain : {as_it_looks, unaccented})
    require(!is_utf8(input) || is_utf8(plain(input)), "what text is compared by is text");
  require(is_utf8(lowered(input)) == is_utf8(input), "lowering changes only ASCII");
  for (const std::string_view line : split_lines(input))
    require(line.find_first_of("\r\n") == std::string_view::npos, "lines come without their ends");
  for (const std::string_view word : split_words(input)) require(!word.empty(), "no word is empty");
  const auto number = parse_number(input);
  if (const auto whole = parse_integer(input)) require(number == static_cast<double>(*whole), "an integer is a number");
  const std::string_view typed = take_part(input);
  require(is_utf8(suggestion(typed, {std::string(input), "kitchen"})), "a suggestion is UTF-8");
}

FUZZ_TARGET(text_file, 3000, "\xEF\xBB\xBFx,y\r\n", std::string("\xFF\xFEx\0=\xD8\0\xDE", 8)) {
  require(read_text_file(file_with("text", input), 4096).find('\0') == std::string::npos, "text has no zero bytes");
}

}  // namespace
}  // namespace lastseen::fuzz
