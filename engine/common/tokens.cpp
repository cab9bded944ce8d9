#include "engine/common/tokens.h"

#include <fmt/format.h>

#include "core/text.h"
#include "formats/bytes/digest.h"
#include "formats/text/json.h"

namespace lastseen {

namespace {

bool administers(const TokenRecord& token) { return (token.rights & kMayAdminister) != 0; }

}  // namespace

Rights parse_rights(const std::vector<std::string>& names) {
  Rights rights = 0;
  for (const std::string& name : names) {
    const auto* found = std::ranges::find(kRightNames, name);
    if (found == kRightNames.end())
      fail(Fault::kInvalid, "{} is no right; they are {}", quote(name), fmt::join(kRightNames, ", "));
    rights |= 1U << (found - kRightNames.begin());
  }
  if (rights == 0) fail(Fault::kInvalid, "a token needs rights: some of {}", fmt::join(kRightNames, ", "));
  return rights;
}

std::vector<std::string> names_of(Rights rights) {
  std::vector<std::string> names;
  for (std::size_t bit = 0; bit < kRightNames.size(); ++bit) {
    if ((rights >> bit & 1U) != 0) names.emplace_back(kRightNames[bit]);
  }
  return names;
}

Json token_json(const TokenRecord& token) {
  return {{"name", token.name}, {"rights", names_of(token.rights)}, {"made", format_time(token.made)}};
}

std::string issue_token(Database& database, const TokenRecord& token) {
  check_name(token.name, "the token's name");
  const std::vector<TokenRecord> others = list_tokens(database);
  if (std::ranges::count(others, token.name, &TokenRecord::name) > 0)
    fail(Fault::kConflict, "there is a token named {}; revoke it first, or choose another name", quote(token.name));
  if (!has_had_tokens(database) && !administers(token))
    fail(Fault::kInvalid, "once there is a token every request needs one, so the first must have the right admin");
  // 192 random bits cannot be guessed, so a quick hash is enough.
  std::string secret = "lst_" + sha256_of(secret_bytes(32)).substr(0, 48);
  add_token(database, token, sha256_of(secret));
  return secret;
}

TokenRecord withdraw_token(Database& database, const std::string& name, bool even_the_last) {
  const std::vector<TokenRecord> tokens = list_tokens(database);
  const auto token = std::ranges::find(tokens, name, &TokenRecord::name);
  if (token == tokens.end()) fail(Fault::kNotFound, "there is no token named {}", quote(name));
  if (!even_the_last && administers(*token) && std::ranges::count_if(tokens, administers) == 1)
    fail(Fault::kConflict, "{} is the last token with the right admin; make another first", quote(name));
  revoke_token(database, name);
  return *token;
}

std::optional<TokenRecord> token_with_secret(Database& database, std::string_view secret) {
  return find_token(database, sha256_of(secret));
}

}  // namespace lastseen
