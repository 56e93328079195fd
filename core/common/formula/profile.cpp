#include "core/common/formula/profile.h"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace waveport::law {
namespace {

using enum Profile::Operation;
using Step = Profile::Step;

/// A whole power of a complex number is a product up to this exponent, and so has no branch cut.
constexpr double kMostFactors = 64;

/// The steps so far. A step that is asked for twice is listed once.
struct Listing {
  std::vector<Step> steps;
  std::map<std::tuple<Profile::Operation, int, int, std::uint64_t>, int> known;
};

/// The result of a step. Arithmetic on it adds steps to its listing, and works out at once what is constant.
struct Real {
  Listing* listing = nullptr;
  int index = 0;

  [[nodiscard]] Step step() const { return listing->steps[index]; }
  [[nodiscard]] bool is_constant() const { return step().operation == kConstant; }
  [[nodiscard]] bool is(double value) const { return is_constant() && step().number == value; }

  [[nodiscard]] Real listed(const Step& next) const {
    const auto [entry, is_new] = listing->known.try_emplace(
        {next.operation, next.first, next.second, std::bit_cast<std::uint64_t>(next.number)}, count(listing->steps));
    if (is_new) listing->steps.push_back(next);
    return {listing, entry->second};
  }
  [[nodiscard]] Real constant(double value) const { return listed({kConstant, 0, 0, value + 0.0}); }
};

Real step_of(Profile::Operation operation, Real a, Real b, double number = 0) {
  const Step step{operation, a.index, b.index, number};
  return a.is_constant() && b.is_constant() ? a.constant(step.of(a.step().number, b.step().number)) : a.listed(step);
}

Real step_of(Profile::Operation operation, Real a) { return step_of(operation, a, a); }

Real pow(Real a, double exponent) {
  if (exponent == -1 && a.step().operation == kPower) return pow({a.listing, a.step().first}, -a.step().number);
  return exponent == 1 ? a : step_of(kPower, a, a, exponent);
}

Real operator+(Real a, Real b) { return a.is(0) ? b : b.is(0) ? a : step_of(kSum, a, b); }

Real operator*(Real a, Real b) {
  if (a.is(0) || b.is(1)) return a;
  if (b.is(0) || a.is(1)) return b;
  return a.index == b.index ? pow(a, 2) : step_of(kProduct, a, b);
}

Real operator*(double factor, Real a) { return a.constant(factor) * a; }
Real operator+(double term, Real a) { return a.constant(term) + a; }
Real operator-(Real a) { return -1 * a; }
Real operator-(Real a, Real b) { return a + -b; }

Real sin_of(Real a) { return step_of(kSin, a); }
Real cos_of(Real a) { return step_of(kSin, kPi / 2 + a); }
Real sinh_of(Real a) { return step_of(kTanh, a) * step_of(kCosh, a); }

/// A complex number.
struct Parts {
  Real re, im;

  [[nodiscard]] bool is_real() const { return im.is(0); }
  [[nodiscard]] Parts constant(Complex value) const { return {re.constant(value.real()), re.constant(value.imag())}; }
  [[nodiscard]] Complex value() const { return {re.step().number, im.step().number}; }
  [[nodiscard]] bool is_constant() const { return re.is_constant() && im.is_constant(); }
};

Parts real(Real a) { return {a, a.constant(0)}; }
Parts operator+(Parts a, Parts b) { return {a.re + b.re, a.im + b.im}; }
Parts operator*(Parts a, Parts b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
Parts operator*(Complex factor, Parts a) { return a.constant(factor) * a; }
Parts operator+(Complex term, Parts a) { return a.constant(term) + a; }
Parts operator-(Parts a, Parts b) { return a + -1.0 * b; }

Real modulus(Parts a) { return a.is_real() ? step_of(kAbs, a.re) : pow(a.re * a.re + a.im * a.im, 0.5); }

Parts operator/(Parts a, Parts b) {
  if (b.is_real()) return a * real(pow(b.re, -1));
  return a * (Parts{b.re, -b.im} * real(pow(b.re * b.re + b.im * b.im, -1)));
}

/// Writes out the functions of a formula. In a law the root or the logarithm of a real number may be complex.
class Lowering {
 public:
  explicit Lowering(bool is_law) : is_law_(is_law) {}

  [[nodiscard]] Parts of_two(std::string_view name, Parts a, Parts b) const {
    if (name == "rectangle") return a;
    if (name == "+") return a + b;
    if (name == "-") return a - b;
    if (name == "*") return a * b;
    if (name == "/") return a / b;
    if (name == "pow") return b.is_constant() && b.is_real() ? raised(a, b.value().real()) : exp(b * log(a));
    if (name == "hypot") return a.is_real() && b.is_real() ? real(modulus({a.re, b.re})) : raised(a * a + b * b, 0.5);
    if (name == "atan2") return real(step_of(kAtan2, a.re, b.re));
    const double sense = name == "max" ? 1 : -1;
    const Real choice = 0.5 * (1 + step_of(kSign, sense * (b.re - a.re)));
    return {sense * step_of(kMax, sense * a.re, sense * b.re), a.im + choice * (b.im - a.im)};
  }

  [[nodiscard]] Parts of_one(std::string_view name, Parts a) const {
    // The functions of narrow ducts are smooth, so they have only the features of their arguments.
    if (name == "bessel") return a;
    if (name == "negative") return -1.0 * a;
    if (name == "abs") return real(modulus(a));
    if (name == "sign") return real(step_of(kSign, a.re));
    if (name == "floor") return real(step_of(kFloor, a.re));
    if (name == "ceil") return real(-step_of(kFloor, -a.re));
    if (name == "sqrt") return raised(a, 0.5);
    if (name == "exp") return exp(a);
    if (name == "ln" || name == "log") return log(a);
    if (name == "log2" || name == "log10") return 1 / std::log(name == "log2" ? 2 : 10) * log(a);
    if (name == "cosh") return cosh(a);
    if (name == "sinh") return sinh(a);
    if (name == "tanh") return a.is_real() ? real(step_of(kTanh, a.re)) : sinh(a) / cosh(a);
    if (name == "cos") return cosh(kI * a);
    if (name == "sin") return -kI * sinh(kI * a);
    if (name == "tan") return -kI * sinh(kI * a) / cosh(kI * a);
    if (name == "atan") return a.is_real() ? real(step_of(kAtan, a.re)) : -kI * atanh(kI * a);
    if (name == "atanh") return atanh(a);
    if (name == "asinh") return a.is_real() ? real(step_of(kAsinh, a.re)) : log(a + raised(1.0 + a * a, 0.5));
    if (name == "acosh") return log(a + raised(1.0 + a, 0.5) * raised(-1.0 + a, 0.5));
    const Parts across = raised(1.0 + -1.0 * (a * a), 0.5);
    const Parts arcsine = is_law_ ? -kI * log(across + kI * a) : real(step_of(kAtan2, a.re, across.re));
    return name == "asin" ? arcsine : kPi / 2 + -1.0 * arcsine;
  }

 private:
  static Parts exp(Parts a) { return real(step_of(kExp, a.re)) * Parts{cos_of(a.im), sin_of(a.im)}; }
  static Parts cosh(Parts a) { return {step_of(kCosh, a.re) * cos_of(a.im), sinh_of(a.re) * sin_of(a.im)}; }
  static Parts sinh(Parts a) { return {sinh_of(a.re) * cos_of(a.im), step_of(kCosh, a.re) * sin_of(a.im)}; }
  static Real argument(Parts a) {
    return a.is_real() ? kPi / 2 * (1 + -step_of(kSign, a.re)) : step_of(kAtan2, a.im, a.re);
  }

  [[nodiscard]] Parts log(Parts a) const {
    return is_law_ ? Parts{step_of(kLog, modulus(a)), argument(a)} : real(step_of(kLog, a.re));
  }

  [[nodiscard]] Parts atanh(Parts a) const { return 0.5 * (log(1.0 + a) - log(1.0 + -1.0 * a)); }

  [[nodiscard]] Parts raised(Parts a, double exponent) const {
    const bool is_whole = exponent == std::round(exponent);
    if (exponent == 0) return a.constant(1);
    if (a.is_real() && (is_whole || !is_law_)) return real(pow(a.re, exponent));
    if (!is_whole || std::abs(exponent) > kMostFactors)
      return real(pow(modulus(a), exponent)) * exp({a.re.constant(0), exponent * argument(a)});
    Parts product = a;
    for (int i = 1; i < std::abs(exponent); ++i) product = product * a;
    return exponent > 0 ? product : a.constant(1) / product;
  }

  bool is_law_;
};

/// Drops the steps that `parts` do not need, and numbers the rest afresh.
std::vector<Step> needed(const std::vector<Step>& steps, std::array<int, 2>& parts) {
  std::vector<bool> is_needed(steps.size());
  for (const int part : parts) is_needed[part] = true;
  for (int i = count(steps) - 1; i >= 0; --i) {
    if (is_needed[i]) is_needed[steps[i].first] = is_needed[steps[i].second] = true;
  }
  std::vector<Step> kept;
  std::vector<int> numbers(steps.size());
  for (int i = 0; i < count(steps); ++i) {
    numbers[i] = count(kept);
    if (is_needed[i])
      kept.push_back({steps[i].operation, numbers[steps[i].first], numbers[steps[i].second], steps[i].number});
  }
  for (int& part : parts) part = numbers[part];
  return kept;
}

}  // namespace

double Step::of(double a, double b) const {
  switch (operation) {
    case kConstant:
    case kCoordinate:
      return number;
    case kSum:
      return a + b;
    case kProduct:
      return a * b;
    case kPower:
      if (number == 2 || number == -1) return number == 2 ? a * a : 1 / a;
      return std::pow(number == std::round(number) ? a : std::max(a, 0.0), number);
    case kExp:
      return std::exp(a);
    case kLog:
      return std::log(std::max(a, 0.0));
    case kSin:
      return std::sin(a);
    case kCosh:
      return std::cosh(a);
    case kTanh:
      return std::tanh(a);
    case kAtan:
      return std::atan(a);
    case kAsinh:
      return std::asinh(a);
    case kAbs:
      return std::abs(a);
    case kSign:
      return a == 0 ? 0 : std::copysign(1, a);
    case kFloor:
      return std::floor(a);
    case kMax:
      return std::max(a, b);
    case kAtan2:
      break;
  }
  return std::atan2(a, b);
}

Profile::Profile(const Formula& formula, double k) {
  Listing listing;
  const Parts zero = real(Real{&listing}.constant(0));
  const Lowering lowering(formula.is_law());
  const Parts whole = formula.evaluate<Parts>(
      [&](const Formula::Node& leaf) {
        if (leaf.variable >= 'x') return real(zero.re.listed({kCoordinate, 0, 0, 1.0 * (leaf.variable - 'x')}));
        if (leaf.variable != 0) return zero.constant(leaf.variable == 'k' ? k : k * k);
        return zero.constant(formula.is_law() ? leaf.value : leaf.real_value);
      },
      [&](const Formula::Node& node, Parts a, Parts b) {
        // Tables and Bessel's functions come only from materials, whose operands do not vary with place.
        if (a.is_constant() && b.is_constant()) return zero.constant(node.of_numbers(a.value(), b.value()));
        const std::string_view name = node.function->name;
        return node.operands == 2 ? lowering.of_two(name, a, b) : lowering.of_one(name, a);
      });
  parts_ = {whole.re.index, whole.im.index};
  steps_ = needed(listing.steps, parts_);
}

const std::vector<double>& Profile::at(const std::array<double, 3>& point) const {
  thread_local std::vector<double> values;
  values.resize(steps_.size());
  for (int i = 0; i < count(steps_); ++i) {
    const Step& step = steps_[i];
    values[i] = step.operation == kCoordinate ? point[static_cast<int>(step.number)]
                                              : step.of(values[step.first], values[step.second]);
  }
  return values;
}

}  // namespace waveport::law
