#include "core/common/machine.h"

#include <gtest/gtest.h>

#include <fstream>

#include "tests/scratch.h"

namespace waveport {
namespace {

/// A tree of files that stands for /proc and /sys.
class MachineTest : public testing::Test {
 protected:
  void write(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(scratch_.file(path)).parent_path());
    std::ofstream(scratch_.file(path)) << text << '\n';
  }

  [[nodiscard]] std::pair<int, double> read() const {
    const Machine machine = read_machine(scratch_.file(""));
    return {machine.cores, machine.bytes};
  }

 private:
  test::Scratch scratch_;
};

TEST_F(MachineTest, KeepsWithinAContainersQuotas) {
  const auto whole = read();
  write("proc/self/cgroup", "0::/");
  write("proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate");
  const auto limited = [&](const char* cpu, const char* memory) {
    write("sys/fs/cgroup/cpu.max", cpu);
    write("sys/fs/cgroup/memory.max", memory);
    return read();
  };
  EXPECT_EQ(limited("50000 100000", "1000000"), std::pair(1, 1e6));
  EXPECT_EQ(limited("max 100000", "max"), whole);
  EXPECT_EQ(limited("9000000000 100000", "9000000000000000"), whole);
}

TEST_F(MachineTest, TakesTheLeastQuotaOfNestedGroups) {
  write("proc/self/cgroup", "0::/system.slice/waveport.service");
  write("proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw");
  write("sys/fs/cgroup/system.slice/cpu.max", "100000 100000");
  write("sys/fs/cgroup/system.slice/memory.max", "3000000");
  write("sys/fs/cgroup/system.slice/waveport.service/cpu.max", "max 100000");
  write("sys/fs/cgroup/system.slice/waveport.service/memory.max", "2000000");
  write("sys/fs/cgroup/system.slice/other.service/memory.max", "1000000");
  EXPECT_EQ(read(), std::pair(1, 2e6));
}

TEST_F(MachineTest, ReadsVersionOneWhereverItIsMounted) {
  const auto whole = read();
  write("proc/self/cgroup", "5:cpuset:/other\n4:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/docker/abc\n0::/");
  write("proc/self/mountinfo",
        "33 32 0:30 /docker/abc /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
        "36 32 0:33 / /cg/memory rw - cgroup cgroup rw,memory");
  write("cg/cpu,cpuacct/cpu.cfs_quota_us", "-1");
  write("cg/cpu,cpuacct/cpu.cfs_period_us", "100000");
  write("cg/memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712");
  EXPECT_EQ(read(), whole);
  write("cg/cpu,cpuacct/cpu.cfs_quota_us", "50000");
  write("cg/memory/slurm/job_7/memory.limit_in_bytes", "4000000");
  EXPECT_EQ(read(), std::pair(1, 4e6));
}

}  // namespace
}  // namespace waveport
