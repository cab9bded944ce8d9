#pragma once

#include <functional>
#include <list>

#include "core/floor_plan.h"
#include "engine/clips/clip_worker.h"
#include "engine/corrections/attributes.h"
#include "engine/corrections/corrections.h"
#include "engine/corrections/naming.h"
#include "engine/ingest/intake.h"
#include "engine/maintenance/backup.h"
#include "engine/maintenance/health.h"
#include "engine/maintenance/housekeeper.h"
#include "engine/maintenance/redescriber.h"
#include "engine/pipeline.h"
#include "engine/shapes/shape_worker.h"
#include "formats/uploads/known_upload.h"
#include "storage/admin/jobs.h"
#include "storage/admin/kinds.h"
#include "storage/crash_guard.h"
#include "tracker/state/belief.h"

namespace lastseen {

/// Counts accepted changes. Answers reflect them in this order.
using Ticket = std::int64_t;

/// The whole product as a library. Changes are on disk when their method returns; one worker thread then makes the
/// answers reflect them. All methods are safe from several threads.
/// Its destructor finishes the sweep in hand, and what is still pending is taken up at the next start.
class Engine {
 public:
  Engine(const fs::path& folder, EngineOptions options);
  ~Engine();
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// Answers from one moment. With `as_of`, they ignore later sweeps.
  Queries ask(std::optional<Time> as_of = std::nullopt, std::stop_token stop = {}) const {
    return Queries(sources_, as_of, std::move(stop));
  }
  /// For what needs no belief.
  Records records() const { return Records(sources_.store); }

  Ticket put_sweep(const std::string& id, Upload upload);
  /// Clips take their own time, and so have no ticket. `when_clip_reflected` is as `when_reflected`.
  void put_clip(const std::string& id, Upload upload);
  void when_clip_reflected(const std::string& id, const std::function<void()>& then);

  std::optional<int> clip_progress(SweepNumber clip) const { return clips_->progress_of(clip); }

  /// An operator's word on a sweep; see rulings.h.
  Ticket accept_sweep(const std::string& id, std::optional<bool> as_baseline = std::nullopt);
  Ticket discard_sweep(const std::string& id);
  /// See retrying.h and retiming.h.
  Ticket retry_sweep(const std::string& id);
  /// All of them, or none.
  Ticket retime_sweeps(const std::map<std::string, Time>& times);
  /// One for each frame, on the map that the sweep was sent in. Those of skipped frames may be missing.
  Ticket replace_poses(const std::string& id, const std::vector<std::optional<Pose>>& poses);
  /// `picture` is a PNG, which gives the plan its size.
  FloorPlan put_floor_plan(FloorPlan plan, const std::string& picture);
  void remove_floor_plan(const std::string& map);
  Ticket put_outline(const std::string& location, const std::optional<std::string>& map, const Polygon& outline);
  Ticket undo_outline(const std::string& location);
  Ticket rename_location(const std::string& location, const std::string& name);
  Ticket merge_location(const std::string& location, const std::string& into);
  Ticket move_map(const MapMove& move, const std::optional<std::string>& location);

  /// Whether colour frames of a location are kept once they have been processed. It creates a location that is new.
  Ticket keep_color(const std::string& location, const std::string& map, bool keeps);
  /// `photo` is a JPEG or a PNG.
  KindRecord put_kind(const std::string& name, std::optional<std::string_view> photo);
  KindRecord remove_kind(const std::string& name);
  /// All of them, or none. Returns the markers among them that have not been read yet.
  std::vector<std::string> set_attributes(const std::vector<AttributeChange>& changes);
  /// Stored detections are then fitted again, and `when_fitted` is as `when_reflected` for that.
  void put_known_object(const KnownUpload& upload);
  void remove_known_object(const std::string& name);
  void when_fitted(const std::function<void()>& then);
  void when_shaped(ObjectId object, std::function<void()> then) { shapes_->when_shaped(object, std::move(then)); }

  /// Rebuilding and erasing.
  Ticket order(Job::Kind kind, std::int64_t subject);
  /// Calls `then` once answers reflect the ticket of an erasure, and what it erased is in no file. It may be called
  /// sooner, with false, if a worker has hit a fault.
  void when_erased(Ticket ticket, const std::function<void(bool)>& then);
  std::unique_ptr<Backup> backup() { return std::make_unique<Backup>(store_); }

  /// Returns its secret.
  std::string add_token(const TokenRecord& token);
  TokenRecord revoke_token(const std::string& name);
  /// These two return it as it is stored.
  Rule put_rule(Rule rule);
  Webhook put_webhook(Webhook webhook);
  void remove_rule(const std::string& name);
  void remove_webhook(const std::string& name);
  void note_delivery(const Webhook& webhook);
  /// To be called often: checks the rules.
  void keep_watch(Time at);
  /// To be called when a request has failed. If the disk then takes no write, that is a fault until it does.
  void suspect_disk() { housekeeper_.suspect_disk(); }

  struct Receipt {
    Ticket ticket = 0;
    std::int64_t correction = 0;
  };
  Receipt name_detection(const NameRequest& request, const std::string& author = "");
  Receipt point_at(const PointRequest& request, const std::string& author = "");
  Receipt correct(const CorrectionRequest& request, const std::string& author = "");
  /// As one correction.
  Receipt forget(const std::vector<ObjectId>& objects, const std::string& author = "");
  Receipt undo(std::int64_t correction, const std::string& author = "");

  /// Calls `then` once answers reflect the ticket, or the worker has hit a fault; at once if that is so already.
  /// It runs on the worker's thread, and so must be brief.
  /// With the id of a sweep, it does not wait for the surveys of other locations.
  void when_reflected(Ticket ticket, std::function<void()> then, const std::string& sweep = "");
  void wait(Ticket ticket);
  bool reflects(Ticket ticket) const;
  Ticket last_ticket() const;

  struct Progress {
    std::int64_t pending = 0;
    Ticket reflected = 0;
    std::string fault;    ///< Why a worker cannot go on, such as a full disk. It keeps trying.
    bool wiping = false;  ///< Something erased is still in a file that a reader or a backup is using.
  };
  Progress progress() const;
  std::vector<Concern> concerns(const Queries& queries, const Progress& progress) const {
    return concerns_of(queries, options_, progress.fault, progress.wiping, now());
  }

  const EngineOptions& options() const { return options_; }
  const Describer& describer() const { return describer_; }
  const Recognizer* recognizer() const { return recognizer_.get(); }
  const fs::path& folder() const { return store_.folder(); }
  fs::path scratch() const { return store_.scratch(); }

 private:
  Ticket accept(const std::function<bool(Database&)>& log);
  Ticket accept_command(const std::function<bool(const CommandContext&)>& log);
  Receipt accept_correction(const std::string& author, const std::function<std::int64_t(const CommandContext&)>& log);
  void wake_pipeline();
  /// `complete` is false while something waits for a survey.
  void finish_round(Ticket ticket, bool complete, const std::string& fault);

  const EngineOptions options_;
  const TimeZone zone_;  ///< So that a wrong one is refused before the folder is opened.
  const Describer describer_;
  const std::unique_ptr<const Recognizer> recognizer_;
  Store store_;
  CrashGuard guard_;
  StayCounter stays_ = 0;
  LocationCache location_cache_;
  VectorCache vectors_;
  LessonCache lessons_{describer_};
  FitterCache fitters_;
  Publisher publisher_{options_.tracker};
  const QuerySources sources_{store_, options_, location_cache_, vectors_, lessons_, publisher_};
  IngestResources resources_{store_, options_, location_cache_, stays_, describer_, recognizer_.get(), fitters_};

  mutable std::mutex mutex_;

  Ticket accepted_ = 0;
  Ticket reflected_ = 0;
  Ticket passed_ = 0;  ///< Likewise, but for what waits for a survey.
  std::string fault_;
  struct Waiter {
    Ticket ticket;
    std::function<void()> then;
    std::string sweep;  ///< If it waits only for this one.
  };
  std::list<Waiter> waiting_;
  bool stopping_ = false;

  Surveyor surveyor_{resources_, [this] { wake_pipeline(); }};
  Housekeeper housekeeper_{store_};
  Pipeline pipeline_{resources_, surveyor_, housekeeper_, guard_, publisher_};

  // They stop in the reverse order, and the others hand their results to the first.
  std::optional<Worker> worker_;
  std::optional<Redescriber> redescriber_;
  std::optional<ClipWorker> clips_;
  std::optional<ShapeWorker> shapes_;
};

}  // namespace lastseen
