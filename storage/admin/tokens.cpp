#include "storage/admin/tokens.h"

namespace lastseen {

void add_token(Database& database, const TokenRecord& token, const std::string& sha256) {
  database.run("INSERT INTO tokens VALUES (NULL, ?, ?, ?, ?, NULL)", token.name, sha256, token.rights, token.made);
}

void revoke_token(Database& database, std::string_view name) {
  database.run("UPDATE tokens SET revoked = ? WHERE name = ? AND revoked IS NULL", now(), name);
}

std::vector<TokenRecord> list_tokens(Database& database) {
  Query query(database, "SELECT name, rights, made FROM tokens WHERE revoked IS NULL ORDER BY name");
  std::vector<TokenRecord> tokens;
  for (TokenRecord token; query.next(token.name, token.rights, token.made);) tokens.push_back(token);
  return tokens;
}

std::optional<TokenRecord> find_token(Database& database, const std::string& sha256) {
  Query query(database, "SELECT name, rights, made FROM tokens WHERE sha256 = ? AND revoked IS NULL", sha256);
  TokenRecord token;
  return query.next(token.name, token.rights, token.made) ? std::optional(token) : std::nullopt;
}

bool has_had_tokens(Database& database) { return database.one<int>("SELECT 1 FROM tokens").has_value(); }

}  // namespace lastseen
