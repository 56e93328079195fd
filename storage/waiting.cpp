#include "storage/waiting.h"

#include <algorithm>
#include <chrono>
#include <random>
#include <thread>
#include <utility>

namespace waveport::storage {
namespace {

/// A pause is about as long as the wait so far, within these bounds in seconds. Shorter ones notice a free lock or a
/// deadline sooner, and cost more tries.
constexpr double kShortestPause = 0.001, kLongestPause = 0.05;

thread_local const std::function<void()>* current_check = nullptr;

}  // namespace

WaitCheck::WaitCheck(const std::function<void()>& check) : outer_(std::exchange(current_check, &check)) {}

WaitCheck::~WaitCheck() { current_check = outer_; }

void pause_for_lock(double seconds) {
  if (current_check != nullptr) (*current_check)();
  // The length is random, so that two processes that are in each other's way do not try again in step.
  std::random_device chance;
  const double longest = std::clamp(seconds, kShortestPause, kLongestPause);
  std::this_thread::sleep_for(std::chrono::duration<double>(std::uniform_real_distribution(0.0, longest)(chance)));
}

}  // namespace waveport::storage
