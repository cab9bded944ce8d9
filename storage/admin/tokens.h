#pragma once

#include "storage/sqlite/database.h"

namespace lastseen {

/// What a token allows, as bits. The values are stored.
using Rights = unsigned;
constexpr Rights kMayRead = 1;
constexpr Rights kMaySeePictures = 2;
constexpr Rights kMayUpload = 4;
constexpr Rights kMayCorrect = 8;
constexpr Rights kMayAdminister = 16;  ///< It includes all others.

struct TokenRecord {
  std::string name;
  Rights rights = 0;
  Time made;
};

void add_token(Database& database, const TokenRecord& token, const std::string& sha256);
void revoke_token(Database& database, std::string_view name);
/// Those in force, by name.
std::vector<TokenRecord> list_tokens(Database& database);
std::optional<TokenRecord> find_token(Database& database, const std::string& sha256);
/// Even if all have been revoked since.
bool has_had_tokens(Database& database);

}  // namespace lastseen
