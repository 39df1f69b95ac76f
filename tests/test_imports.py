import subprocess
import sys


def test_importing_the_package_loads_no_heavy_module():
    heavy = {"matplotlib", "numpy", "scipy", "pandas", "fuzzypen.report.rendering"}
    code = f"import sys, fuzzypen; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
