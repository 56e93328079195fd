#include "core/geometry/mesh_cache.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <atomic>
#include <deque>
#include <mutex>

#include "core/document/identity.h"
#include "core/document/materials/laws.h"

namespace waveport::mesh {
namespace {

/// Enough for the two levels of a pair, or for a study that goes back and forth across a step of the sizes.
constexpr std::size_t kKeptMeshes = 4;

struct Entry {
  std::string key;
  std::vector<Wavelength::Answer> answers;
  Mesh mesh;
};

struct Cache {
  std::mutex mutex;
  std::deque<std::shared_ptr<const Entry>> entries;
  std::atomic<int> made = 0;
};

Cache& cache() {
  static Cache only;
  return only;
}

/// Everything that a mesher reads, but for the values of the materials.
std::string key_of(domain::Domain domain, const Options& options) {
  // Which coefficients a region sets decides which others it hides.
  for (domain::Region& region : domain.regions) {
    for (law::Formula* formula : formulas_of(region)) *formula = 0.0;
  }
  for (domain::Lining& lining : domain.linings) lining = {.is_sheet = lining.is_sheet};
  std::string key =
      fmt::format("{} {} {} {} {} {} {} {} {} {} {} {}", identity_of(domain), domain.size, domain.center, options.order,
                  options.wave_orders, options.digits, options.band, options.phase, options.coarseness,
                  options.size.value_or(0), options.is_meridian, options.most_misplaced);
  for (const Options::End& end : options.ends)
    key += fmt::format(" {} {} {} {}", end.margin, end.size, end.twins, end.least);
  for (const Mirror& mirror : options.mirrors)
    key += fmt::format(" {} {}", fmt::join(mirror.point, ","), fmt::join(mirror.normal, ","));
  return key;
}

}  // namespace

Mesh reused_or_made(const domain::Domain& domain, const Options& options, Wavelength& wavelength,
                    const std::function<Mesh()>& make) {
  if (!domain.has_laws() || domain.mesh) return make();
  Entry fresh{key_of(domain, options)};
  std::unique_lock lock(cache().mutex);
  const auto known = cache().entries;
  lock.unlock();
  for (const std::shared_ptr<const Entry>& entry : known) {
    if (entry->key == fresh.key &&
        std::ranges::all_of(entry->answers, [&](const Wavelength::Answer& is_same) { return is_same(wavelength); }))
      return entry->mesh;
  }
  ++cache().made;
  wavelength.record(&fresh.answers);
  fresh.mesh = make();
  wavelength.record(nullptr);
  lock.lock();
  cache().entries.push_front(std::make_shared<const Entry>(std::move(fresh)));
  cache().entries.resize(std::min(cache().entries.size(), kKeptMeshes));
  return cache().entries.front()->mesh;
}

int meshes_made() { return cache().made; }

}  // namespace waveport::mesh
