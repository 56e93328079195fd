#pragma once

#include "server/queries/handlers.h"

namespace waveport::server {

/// What a query needs of a model.
struct Need {
  double magnitude = 0;   ///< The largest |λ|, in the file's units.
  int depth = 0;          ///< The highest threshold index that it names.
  bool searches = false;  ///< Whether contours will stand off those λ.
};

/// The domain of a request at the accuracy asked for, and the model that answers for it.
class Subject {
 public:
  /// Reads the document, or fetches the model that is named. `source` must outlive it.
  Subject(Engine& engine, const Call& call, const v1::Domain& source, const v1::Accuracy& accuracy);

  [[nodiscard]] double tolerance() const { return wanted_.tolerance; }
  [[nodiscard]] std::optional<double> wave_speed() const;
  [[nodiscard]] double size() const { return domain_ ? domain_->size : model().size; }
  /// Throws InvalidInput, saying that `what` needs them, for a domain with no ends.
  void require_ends(std::string_view what) const;

  /// Gets a model that covers `need`. While `is_enough` returns false it gets a finer one, up to twice: the probes
  /// that a model was built to cannot foresee every sheet, zero and derivative.
  void obtain(const Need& need, const std::function<bool(const scattering::Model&)>& is_enough = {});

  /// After `obtain`.
  [[nodiscard]] const scattering::Model& model() const { return lease_.model(); }
  [[nodiscard]] const Lease& lease() const { return lease_; }
  [[nodiscard]] std::vector<std::string> warnings(bool tolerance_met) const;

  /// A task that redoes the model's discretisations, to draw them. It needs the document.
  [[nodiscard]] worker::Task view_task() const;

  /// Fills in the fields that replies share.
  template <typename Reply>
  void sign(Reply& reply, bool tolerance_met) const {
    if constexpr (requires { reply.set_tolerance_met(true); }) reply.set_tolerance_met(tolerance_met);
    describe(lease_, *reply.mutable_model());
    for (const std::string& warning : warnings(tolerance_met)) reply.add_warnings(warning);
  }

  static void describe(const Lease& lease, v1::Model& out);

 private:
  bool refine(double tolerance);

  Engine& engine_;
  const Call& call_;
  const v1::Domain& source_;
  std::optional<double> band_;
  std::shared_ptr<const domain::Domain> domain_;  ///< Null if a model was named.
  scattering::Coverage wanted_;
  double solved_band_ = 0;  ///< Wider than is wanted, so that nearby requests can share a new model.
  Lease lease_;
  std::string obstacle_;  ///< Why a finer model could not be had.
};

}  // namespace waveport::server
