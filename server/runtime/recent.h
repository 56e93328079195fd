#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>

namespace waveport::server {

/// The most recently used values, within a budget of bytes. The newest is kept whatever its size. Not thread-safe.
template <typename Value>
class Recent {
 public:
  using Pointer = std::shared_ptr<const Value>;

  explicit Recent(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// Null if it is absent.
  Pointer use(const std::string& key) {
    const auto found = index_.find(key);
    if (found == index_.end()) return nullptr;
    order_.splice(order_.begin(), order_, found->second);
    return found->second->value;
  }

  void add(const std::string& key, Pointer value, std::size_t bytes) {
    erase(key);
    order_.push_front({key, std::move(value), bytes});
    index_[key] = order_.begin();
    for (bytes_ += bytes; bytes_ > most_bytes_ && order_.size() > 1;) erase(std::string(order_.back().key));
  }

  void erase(const std::string& key) {
    const auto found = index_.find(key);
    if (found == index_.end()) return;
    bytes_ -= found->second->bytes;
    order_.erase(found->second);
    index_.erase(found);
  }

  /// Visits the values whose keys start with `prefix`, without counting that as a use.
  void for_each(const std::string& prefix, const auto& visit) const {
    for (auto at = index_.lower_bound(prefix); at != index_.end() && at->first.starts_with(prefix); ++at) {
      visit(at->second->value);
    }
  }

 private:
  struct Entry {
    std::string key;
    Pointer value;
    std::size_t bytes;
  };

  std::size_t most_bytes_, bytes_ = 0;
  std::list<Entry> order_;
  std::map<std::string, typename std::list<Entry>::iterator> index_;
};

}  // namespace waveport::server
