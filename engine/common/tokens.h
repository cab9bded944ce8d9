#pragma once

#include <array>

#include "formats/text/json.h"
#include "storage/admin/tokens.h"

namespace lastseen {

/// In the order of their bits.
inline constexpr std::array kRightNames{"read", "pictures", "upload", "correct", "admin"};

Rights parse_rights(const std::vector<std::string>& names);
std::vector<std::string> names_of(Rights rights);

Json token_json(const TokenRecord& token);

/// Returns the secret, of which only a hash is stored. The first token must be able to make others.
std::string issue_token(Database& database, const TokenRecord& token);
/// Returns what it was. Unless `even_the_last`, one token with the right admin must remain.
TokenRecord withdraw_token(Database& database, const std::string& name, bool even_the_last);
std::optional<TokenRecord> token_with_secret(Database& database, std::string_view secret);

}  // namespace lastseen
