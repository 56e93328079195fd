#include "client/system/output_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <utility>

#include "client/failure.h"
#include "client/system/cleanup.h"

namespace waveport::client {

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (path_.empty() || path_ == "-" || path_ == "/dev/stdout") {
    path_ = "standard output";
    return;
  }
  struct stat old{};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);  // A device or a pipe cannot be replaced.
  } else {
    replaces_ = exists;
    if (exists) path_ = std::filesystem::canonical(path_);  // A link stays a link.
    partial_ = std::filesystem::path(path_).replace_filename(
        fmt::format(".waveport-{}-{}.partial", getpid(), std::hash<std::string>()(path_)));
    descriptor_ = open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? old.st_mode & 0777 : 0666);
  }
  if (descriptor_ < 0) fail();
  if (!partial_.empty()) cleanup::own_file(partial_.c_str());
}

OutputFile::~OutputFile() {
  if (descriptor_ > STDERR_FILENO) close(descriptor_);
  if (partial_.empty()) return;
  unlink(partial_.c_str());
  cleanup::release_file(partial_.c_str());
}

void OutputFile::fail() const {
  throw Failure(kFailed, fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno)));
}

void OutputFile::write(std::string_view text) {
  // A file system starts writing a file out before it may replace another. Doing so along the way saves that wait.
  unsynced_ += text.size();
  if (replaces_ && unsynced_ > kSyncBytes) {
    sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
    unsynced_ = 0;
  }
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor_, text.data(), text.size());
    if (written < 0 && errno != EINTR) fail();
    text.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void OutputFile::commit() {
  if (partial_.empty()) return;
  // A network file system may report a full disk only at the close.
  if (close(std::exchange(descriptor_, -1)) != 0 || std::rename(partial_.c_str(), path_.c_str()) != 0) fail();
}

bool OutputFile::is_terminal() const { return isatty(descriptor_) != 0; }

}  // namespace waveport::client
