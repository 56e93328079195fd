#include "core/discretisation/forecast/dispersion.h"

#include <cmath>

namespace waveport::forecast {

double phase_for(int order, double error) {
  double constant = 1;
  for (int i = order + 1; i <= 2 * order; ++i) constant *= i;
  return std::pow(error * (2 * order + 1) * constant * constant, 0.5 / order);
}

int order_for(double phase, double error) {
  int order = 1;
  while (phase_for(order, error) < phase) ++order;
  return order;
}

}  // namespace waveport::forecast
