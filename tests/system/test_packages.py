"""How deploy/run chooses its packages, and what it says where it can have none."""
import shutil
import subprocess

from harness import ROOT, Case


class Packages(Case):
    def run_with_no_package_manager(self, choice):
        shutil.copytree(ROOT / "deploy", self.folder / "deploy")
        (self.folder / "bin").mkdir()
        for tool in "awk bash cat dirname grep id readlink sed sort".split():
            (self.folder / "bin" / tool).symlink_to(shutil.which(tool))
        return subprocess.run([self.folder / "deploy/run"], capture_output=True, text=True,
                              env={"PATH": self.folder / "bin", "WAVEPORT_PACKAGES": choice})

    def test_one_sentence_says_what_to_install(self):
        done = self.run_with_no_package_manager("conda")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, r"\AInstall micromamba, mamba or conda[^.\n]*\.\n\Z")

    def test_an_unknown_choice_is_refused(self):
        done = self.run_with_no_package_manager("pip")
        self.assertEqual(done.returncode, 2)
        self.assertIn("must be system or conda", done.stderr)
