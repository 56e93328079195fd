#include "core/common/machine.h"

#include <gtest/gtest.h>

#include <fstream>

#include "tests/scratch.h"

namespace waveport {
namespace {

TEST(Machine, KeepsWithinAContainersQuotas) {
  const test::Scratch scratch;
  const Machine whole = read_machine(scratch.file(""));
  const auto limited = [&](const char* cpu, const char* memory) {
    std::ofstream(scratch.file("cpu.max")) << cpu;
    std::ofstream(scratch.file("memory.max")) << memory;
    const Machine machine = read_machine(scratch.file(""));
    return std::pair(machine.cores, machine.bytes);
  };
  EXPECT_EQ(limited("50000 100000\n", "1000000\n"), std::pair(1, 1e6));
  EXPECT_EQ(limited("max 100000\n", "max\n"), std::pair(whole.cores, whole.bytes));
  EXPECT_EQ(limited("9000000000 100000\n", "9000000000000000\n"), std::pair(whole.cores, whole.bytes));
}

}  // namespace
}  // namespace waveport
