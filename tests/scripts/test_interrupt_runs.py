import os
import subprocess
import sys
from pathlib import Path

from transit_designer.core.writing.result_files import write_results
from transit_designer.scripts.file_damage import damaged_files
from transit_designer.scripts.live_processes import children_of, members_of
from transit_designer.tests.core.results.town import town_result

AS_PACKAGE = Path(__file__).parents[2] / "scripts" / "as-package.sh"


def test_a_file_cut_short_is_noticed(tmp_path):
    paths = write_results(town_result(), 0, tmp_path)
    assert not damaged_files(paths)
    for path in paths:
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert len(damaged_files(paths)) == len(paths) == 10


def test_a_process_left_running_is_noticed():
    with subprocess.Popen(["sleep", "60"], start_new_session=True) as process:
        found = members_of(process.pid), process.pid in children_of(os.getpid())
        process.kill()
    assert found == ([process.pid], True)
    assert not members_of(process.pid)


def test_runs_stopped_at_random_leave_no_damage():
    script = [sys.executable, "-m", "transit_designer.scripts.interrupt_runs", "--runs", "2"]
    done = subprocess.run([AS_PACKAGE, *script], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert (done.stdout.count("command line:"), done.stdout.count("dock:")) == (1, 1)
