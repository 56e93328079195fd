#pragma once

#include <functional>

namespace waveport::server {

/// Runs `work` with its parallel loops on this thread alone. The items of a job and the solves of a study are side by
/// side already, and a pool thread that one of them started would keep its low priority for ever.
void serially(const std::function<void()>& work);

}  // namespace waveport::server
