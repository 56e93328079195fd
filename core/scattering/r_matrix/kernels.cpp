#include "core/scattering/r_matrix/kernels.h"

namespace waveport::scattering {
namespace {

constexpr std::align_val_t kAlignment{64};

}  // namespace

const std::vector<const lanes::Kernel*>& available_kernels() {
  static const auto kernels = [] {
    std::vector<const lanes::Kernel*> list{&lanes::kSse2};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) list.push_back(&lanes::kAvx2);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) list.push_back(&lanes::kAvx512);
#endif
    return list;
  }();
  return kernels;
}

LaneBuffer::LaneBuffer(const lanes::Kernel& kernel, std::size_t vectors)
    : data_(static_cast<double*>(::operator new(sizeof(double) * kernel.width * vectors, kAlignment))) {}

void LaneBuffer::Release::operator()(double* data) const { ::operator delete(data, kAlignment); }

}  // namespace waveport::scattering
