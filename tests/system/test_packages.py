"""How deploy/run chooses its packages, and what it says where it can have none."""
import shutil
import subprocess

from harness import ROOT, Case


class Packages(Case):
    def run_with_no_package_manager(self, choice):
        shutil.copytree(ROOT / "deploy", self.folder / "deploy")
        (self.folder / "bin").mkdir()
        for tool in "awk bash cat dirname flock grep id mkdir readlink sed sort".split():
            (self.folder / "bin" / tool).symlink_to(shutil.which(tool))
        return subprocess.run([self.folder / "deploy/run"], capture_output=True, text=True,
                              env={"PATH": self.folder / "bin", "WAVEPORT_PACKAGES": choice})

    def test_one_sentence_says_what_to_install(self):
        done = self.run_with_no_package_manager("conda")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, r"\AInstall micromamba, mamba or conda[^.\n]*\.\n\Z")

    def test_a_tool_is_fetched_only_if_the_system_has_none_that_is_new_enough(self):
        shutil.copytree(ROOT / "deploy", self.folder / "deploy")
        self.write("deploy/conda/install", '#!/bin/sh\necho "$2"\n')
        versions = {"cmake": "cmake version 4.10.0", "c++": "c++ (Debian 14.2.0-19) 14.2.0", "node": "v9.1"}
        for name, says in versions.items():
            self.write(name, f"#!/bin/sh\necho '{says}'\n").chmod(0o755)
        fetched = subprocess.check_output(["bash", "-c", "source deploy/tools build test"], cwd=self.folder, text=True,
                                          env={"PATH": f"{self.folder}:/usr/bin"})
        self.assertEqual(fetched.split(), ["nodejs>=26", "gxx>=16"])

    def test_an_unknown_choice_is_refused(self):
        done = self.run_with_no_package_manager("pip")
        self.assertEqual(done.returncode, 2)
        self.assertIn("must be system or conda", done.stderr)
