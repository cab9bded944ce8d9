#include "perception/networks/runtime.h"

#include <dlfcn.h>

#include <atomic>
#include <mutex>
#include <openvino/core/graph_util.hpp>
#include <openvino/runtime/core.hpp>
#include <optional>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

namespace {

std::atomic<int> network_threads = 0;

/// Never destroyed, since OpenVINO would then shut down the TBB that others still use.
ov::Core& openvino_core() {
  static auto* const core = [] {
    // OpenVINO has TBB load hwloc, and TBB does so with RTLD_DEEPBIND. hwloc would then give memory from a program's
    // own allocator, such as mimalloc, to the C library's `free`. A library that is loaded already keeps its bindings.
    dlopen("libhwloc.so.15", RTLD_NOW);
    return new ov::Core();
  }();
  return *core;
}

/// OpenVINO's messages name each source file that the exception has passed. The cause is the last line that names none.
std::string cause_in(const std::string& message) {
  std::string cause = message;
  for (const std::string_view line : split_lines(message)) {
    if (!trimmed(line).empty() && line.find("src/") == std::string_view::npos) cause = trimmed(line);
  }
  return printable(cause.substr(0, 300));
}

Rows rows_in(const ov::Tensor& tensor) {
  const ov::Shape& shape = tensor.get_shape();
  const std::size_t width = shape.size() == 4 ? shape[2] * shape[3] : shape.empty() ? 1 : shape.back();
  const auto rows = Rows::Map(tensor.data<const float>(),
                              static_cast<Eigen::Index>(tensor.get_size() / std::max<std::size_t>(width, 1)),
                              static_cast<Eigen::Index>(width));
  return shape.size() == 4 ? Rows(rows.rowwise().mean().transpose()) : Rows(rows);
}

}  // namespace

struct Runtime::State {
  std::string name;
  std::optional<MappedFile> weights;
  std::shared_ptr<ov::Model> model;
  std::mutex mutex;
  ov::InferRequest request;

  template <class Action>
  auto explained(const Action& action) {
    try {
      return action();
    } catch (const ov::Exception& error) {
      fail(Fault::kInvalid, "OpenVINO cannot run {}: {}", name, cause_in(error.what()));
    }
  }

  void take(std::shared_ptr<ov::Model> read) {
    model = std::move(read);
    if (model->inputs().size() != 1)
      fail(Fault::kInvalid, "{} has {} inputs; lastseen gives a network only one", name, model->inputs().size());
  }

  std::vector<Rows> run(const ov::Tensor& input) {
    const std::scoped_lock lock(mutex);
    return explained([&] {
      const bool first = !request;
      // Floats even where the processor prefers fewer bits, so that stored vectors do not depend on the machine.
      if (first) {
        request =
            openvino_core()
                .compile_model(model, "CPU", ov::hint::inference_precision(ov::element::f32),
                               ov::inference_num_threads(network_threads.load()), ov::hint::enable_cpu_pinning(false))
                .create_infer_request();
      }
      request.set_input_tensor(input);
      request.infer();
      if (first && weights) weights->release_pages();  // OpenVINO has copied most of them into its own layout.
      std::vector<Rows> outputs;
      for (std::size_t i = 0; i < model->outputs().size(); ++i)
        outputs.push_back(rows_in(request.get_output_tensor(i)));
      return outputs;
    });
  }
};

Runtime::Runtime(const fs::path& path) : state_(new State{printable(path.string())}) {
  state_->take(state_->explained([&] {
    if (path.extension() != ".xml") return openvino_core().read_model(path.string());
    const std::string_view bytes =
        state_->weights.emplace(File::open(fs::path(path).replace_extension(".bin"))).bytes();
    return openvino_core().read_model(read_file(path),
                                      ov::Tensor(ov::element::u8, {bytes.size()}, const_cast<char*>(bytes.data())));
  }));
}

Runtime::Runtime(const std::string& onnx, std::string name) : state_(new State{std::move(name)}) {
  state_->take(state_->explained([&] { return openvino_core().read_model(onnx, ov::Tensor()); }));
}

Runtime::~Runtime() = default;

void Runtime::save(const fs::path& xml) const {
  state_->explained([&] { ov::save_model(state_->model, xml.string(), false); });
}

int Runtime::input_length() const {
  const ov::PartialShape& shape = state_->model->input().get_partial_shape();
  return shape.rank().is_static() && shape.size() > 0 && shape[-1].is_static()
             ? static_cast<int>(shape[-1].get_length())
             : 0;
}

std::vector<Rows> Runtime::run(const ColorImage& picture) const {
  ov::Tensor input(ov::element::f32,
                   {1, 3, static_cast<std::size_t>(picture.height), static_cast<std::size_t>(picture.width)});
  write_planes(picture, input.data<float>());
  return state_->run(input);
}

std::vector<Rows> Runtime::run(std::vector<std::int64_t> ids) const {
  return state_->run(ov::Tensor(ov::element::i64, {1, ids.size()}, ids.data()));
}

void set_network_threads(int threads) { network_threads = threads; }

void write_planes(const ColorImage& picture, float* values) {
  for (int channel = 0; channel < 3; ++channel) {
    for (const Rgb& color : picture.pixels)
      *values++ = (static_cast<float>(color[channel]) / 255 - kImagenetMean[channel]) / kImagenetDeviation[channel];
  }
}

}  // namespace lastseen
