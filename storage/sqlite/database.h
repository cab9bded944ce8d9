#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "core/time.h"
#include "storage/sqlite/damage_notes.h"

struct sqlite3;
struct sqlite3_stmt;

namespace lastseen {

struct Blob {
  std::string bytes;
};

class Database;

/// A prepared statement in use. Values only ever reach SQLite as parameters.
class Query {
 public:
  template <class... Values>
  Query(Database& database, std::string_view sql, const Values&... values) : Query(&database, sql) {
    (bind(values), ...);
  }
  Query(const Query&) = delete;
  Query& operator=(const Query&) = delete;
  ~Query();

  /// Moves to the next row, if there is one, and reads its first columns.
  template <class... Values>
  bool next(Values&... values) {
    if (!step()) return false;
    (read(values), ...);
    return true;
  }

 private:
  Query(Database* database, std::string_view sql);
  bool step();

  void bind(std::nullopt_t);
  void bind(std::int64_t value);
  void bind(double value);
  void bind(std::string_view value);
  void bind(const Blob& value);
  void bind(Time value) { bind(micros_of(value)); }
  template <class Value>
  requires std::is_integral_v<Value> || std::is_enum_v<Value>
  void bind(Value value) { bind(static_cast<std::int64_t>(value)); }
  template <class Value>
  void bind(const std::optional<Value>& value) {
    value ? bind(*value) : bind(std::nullopt);
  }

  bool at_null() const;
  void read(std::int64_t& value);
  void read(double& value);
  void read(std::string& value);
  void read(Blob& value) { read(value.bytes); }
  void read(Time& value);
  template <class Value>
  requires std::is_integral_v<Value> || std::is_enum_v<Value>
  void read(Value& value) {
    std::int64_t number = 0;
    read(number);
    value = static_cast<Value>(number);
  }
  template <class Value>
  void read(std::optional<Value>& value) {
    const bool null = at_null();
    read(value.emplace());
    if (null) value.reset();
  }

  Database* database_;
  std::vector<sqlite3_stmt*>* idle_ = nullptr;
  sqlite3_stmt* statement_ = nullptr;
  int parameter_ = 0;
  int column_ = 0;
};

/// One SQLite connection, for one thread at a time.
class Database {
 public:
  enum Access { kRead, kWrite };

  Database(const std::filesystem::path& path, Access access, DamageNotes* damage = nullptr);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  /// Several statements, without parameters.
  void script(const std::string& sql);

  template <class... Values>
  void run(std::string_view sql, const Values&... values) {
    Query(*this, sql, values...).next();
  }

  /// The first column of the first row; nothing if there is no row or it is null.
  template <class Result, class... Values>
  std::optional<Result> one(std::string_view sql, const Values&... values) {
    std::optional<Result> result;
    Query(*this, sql, values...).next(result);
    return result;
  }

  /// The first column of every row.
  template <class Result, class... Values>
  std::vector<Result> all(std::string_view sql, const Values&... values) {
    std::vector<Result> results;
    Query query(*this, sql, values...);
    for (Result result{}; query.next(result);) results.push_back(result);
    return results;
  }

  std::int64_t last_row() const;
  /// For a reader that goes on without a damaged value. `what` names it, and holds no user's text.
  void note_damage(std::string what) const {
    if (damage_ != nullptr) damage_->add(std::move(what));
  }
  /// Moves the write-ahead log into the database and empties it. Returns false if a reader still needs it.
  bool empty_log();
  /// Ends the open transaction, if there is one, without keeping it.
  void roll_back() noexcept;

 private:
  friend class Query;
  void check(int status) const;

  std::string path_;
  DamageNotes* damage_;
  sqlite3* connection_ = nullptr;
  std::unordered_map<std::string, std::vector<sqlite3_stmt*>> prepared_;
};

}  // namespace lastseen
