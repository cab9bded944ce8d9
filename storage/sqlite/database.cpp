#include "storage/sqlite/database.h"

#include <sqlite3.h>

#include <system_error>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

constexpr int kLockPatienceMs = 10'000;

Database::Database(const std::filesystem::path& path, Access access, DamageNotes* damage)
    : path_(printable(path.string())), damage_(damage) {
  // Counting memory takes one lock for all threads, which a question may then wait for.
  [[maybe_unused]] static const int kConfigured = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  const int flags =
      SQLITE_OPEN_NOMUTEX | (access == kWrite ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY);
  try {
    check(sqlite3_open_v2(path.c_str(), &connection_, flags, nullptr));
    sqlite3_busy_timeout(connection_, kLockPatienceMs);
    if (access == kWrite)
      script(
          "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA journal_size_limit = "
          "8000000; PRAGMA cache_size = -16000");
  } catch (const Error&) {
    sqlite3_close(connection_);
    throw;
  }
}

Database::~Database() {
  for (const auto& [sql, statements] : prepared_) {
    for (sqlite3_stmt* statement : statements) sqlite3_finalize(statement);
  }
  sqlite3_close(connection_);
}

void Database::script(const std::string& sql) {
  check(sqlite3_exec(connection_, sql.c_str(), nullptr, nullptr, nullptr));
}

std::int64_t Database::last_row() const { return sqlite3_last_insert_rowid(connection_); }

bool Database::empty_log() {
  // No writing goes on meanwhile, so it waits only for as long as an ordinary question takes.
  sqlite3_busy_timeout(connection_, 50);
  const int status = sqlite3_wal_checkpoint_v2(connection_, nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
  sqlite3_busy_timeout(connection_, kLockPatienceMs);
  if (status != SQLITE_BUSY) check(status);
  return status == SQLITE_OK;
}

void Database::roll_back() noexcept {
  if (sqlite3_get_autocommit(connection_) == 0) sqlite3_exec(connection_, "ROLLBACK", nullptr, nullptr, nullptr);
}

void Database::check(int status) const {
  if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) return;
  const int cause = status == SQLITE_IOERR || status == SQLITE_CANTOPEN ? sqlite3_system_errno(connection_) : 0;
  if (status == SQLITE_CONSTRAINT) throw std::logic_error(sqlite3_errmsg(connection_));
  fail(Fault::kSystem, "{}: {}{}", path_, sqlite3_errmsg(connection_),
       cause != 0 ? " (" + std::generic_category().message(cause) + ")" : "");
}

Query::Query(Database* database, std::string_view sql)
    : database_(database), idle_(&database->prepared_[std::string(sql)]) {
  if (idle_->empty()) {
    idle_->reserve(idle_->capacity() + 1);  // So that handing it back cannot throw.
    database->check(sqlite3_prepare_v3(database->connection_, sql.data(), static_cast<int>(sql.size()),
                                       SQLITE_PREPARE_PERSISTENT, &statement_, nullptr));
  } else {
    statement_ = idle_->back();
    idle_->pop_back();
  }
}

Query::~Query() {
  sqlite3_reset(statement_);
  sqlite3_clear_bindings(statement_);
  idle_->push_back(statement_);
}

bool Query::step() {
  const int status = sqlite3_step(statement_);
  database_->check(status);
  column_ = 0;
  return status == SQLITE_ROW;
}

void Query::bind(std::nullopt_t /*null*/) { database_->check(sqlite3_bind_null(statement_, ++parameter_)); }
void Query::bind(std::int64_t value) { database_->check(sqlite3_bind_int64(statement_, ++parameter_, value)); }
void Query::bind(double value) { database_->check(sqlite3_bind_double(statement_, ++parameter_, value)); }

void Query::bind(std::string_view value) {
  database_->check(sqlite3_bind_text64(statement_, ++parameter_, value.empty() ? "" : value.data(), value.size(),
                                       SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Query::bind(const Blob& value) {
  database_->check(
      sqlite3_bind_blob64(statement_, ++parameter_, value.bytes.data(), value.bytes.size(), SQLITE_TRANSIENT));
}

bool Query::at_null() const { return sqlite3_column_type(statement_, column_) == SQLITE_NULL; }
void Query::read(std::int64_t& value) { value = sqlite3_column_int64(statement_, column_++); }
void Query::read(double& value) { value = sqlite3_column_double(statement_, column_++); }
void Query::read(Time& value) { value = time_from_micros(sqlite3_column_int64(statement_, column_++)); }

void Query::read(std::string& value) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column_));
  value.assign(bytes != nullptr ? bytes : "", sqlite3_column_bytes(statement_, column_));
  ++column_;
}

}  // namespace lastseen
