#include "storage/admin/jobs.h"

#include <cereal/types/utility.hpp>

#include "storage/codec/blob.h"

namespace lastseen {

void add_job(Database& database, Job::Kind kind, std::int64_t subject, Time time) {
  database.run("INSERT INTO jobs VALUES (NULL, ?, ?, ?, NULL, ?)", kind, subject, last_sweep_number(database), time);
}

std::optional<Job> next_job(Database& database) {
  Query query(database, "SELECT kind, subject, last_sweep, id, time, snapshot FROM jobs ORDER BY id LIMIT 1");
  Job c;
  Blob snapshot;
  if (!query.next(c.kind, c.subject, c.last_sweep, c.id, c.time, snapshot)) return std::nullopt;
  if (snapshot.bytes.empty()) return c;
  ErasureSnapshot& noted = c.snapshot.emplace();
  decode_if_intact(database, "the notes of job", c.id, snapshot, noted.tags, noted.objects);
  return c;
}

void mark_begun(Database& database, const Job& job, const ErasureSnapshot& snapshot) {
  database.run("UPDATE jobs SET snapshot = ? WHERE id = ?", encode(snapshot.tags, snapshot.objects), job.id);
}

void remove_job(Database& database, const Job& job) { database.run("DELETE FROM jobs WHERE id = ?", job.id); }

}  // namespace lastseen
