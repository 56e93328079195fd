#include "client/system/ordered_writer.h"

#include <malloc.h>

#include <algorithm>
#include <thread>

namespace waveport::client {

OrderedWriter::OrderedWriter(OutputFile& file)
    : file_(file), cores_(std::clamp(std::thread::hardware_concurrency(), 1U, 8U)) {
  // Blocks and their texts are freed as fast as they are made. Giving their pages back would cost a fault each.
  for (const auto& [option, value] :
       {std::pair{M_ARENA_MAX, 1}, {M_MMAP_THRESHOLD, 16 << 20}, {M_TRIM_THRESHOLD, 64 << 20}}) {
    mallopt(option, value);  // NOLINT(concurrency-mt-unsafe)
  }
}

void OrderedWriter::add(std::function<void(std::string&)> format) {
  if (pending_.size() == 2 * cores_) write_oldest();
  pending_.push_back(std::async(std::launch::async, [format = std::move(format), text = std::move(spare_)]() mutable {
    text.clear();
    format(text);
    return std::move(text);
  }));
}

void OrderedWriter::flush() {
  while (!pending_.empty()) write_oldest();
}

void OrderedWriter::write_oldest() {
  spare_ = pending_.front().get();
  pending_.pop_front();
  file_.write(spare_);
}

}  // namespace waveport::client
