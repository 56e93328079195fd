#include "client/system/ordered_writer.h"

#include <algorithm>
#include <thread>

namespace waveport::client {

OrderedWriter::OrderedWriter(OutputFile& file)
    : file_(file), cores_(std::clamp(std::thread::hardware_concurrency(), 1U, 8U)) {}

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
