"""A real SLURM of one node, in a network namespace that has only loopback.

It needs root, iproute2, and Debian's slurmctld, slurmd, slurm-client and munge. It has a config
and a key of its own, and every command runs inside the namespace, so no other SLURM is reached.
"""

import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from marks import lacking
from running import started, wait_until

PROGRAMS = ("ip", "unshare", "munged", "slurmctld", "slurmd", "sbatch")
CONFIG = """
ClusterName=windkeep
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={0}/munge.socket,cred_expire=10  # which a requeued job has to wait out
StateSaveLocation={0}
SlurmdSpoolDir={0}
SlurmctldPidFile={0}/slurmctld.pid
SlurmdPidFile={0}/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
KillWait=5
NodeName=localhost NodeAddr=127.0.0.1 CPUs=1 RealMemory=16000
PartitionName=low Nodes=localhost Default=YES
PartitionName=urgent Nodes=localhost PriorityTier=2 PreemptMode=OFF
PartitionName=short Nodes=localhost MaxTime=60
PartitionName=hidden Nodes=localhost Hidden=YES
"""


@dataclass
class Slurm:
    namespace: str
    folder: Path

    def inside(self, *command):
        """The command line that runs `command` in the namespace."""
        enter = ["ip", "netns", "exec", self.namespace, "unshare", "--uts"]
        as_localhost = ["sh", "-c", 'hostname localhost && exec "$@"', "--"]
        return [*enter, *as_localhost, "env", f"SLURM_CONF={self.folder}/slurm.conf", *command]

    def run(self, *command):
        done = subprocess.run(self.inside(*command), capture_output=True, encoding="utf-8")
        return done.stdout.strip()

    def jobs(self):
        return self.run("squeue", "--all", "--noheader", "--format=%i").split()

    def clear(self):
        self.run("scancel", "--me")
        wait_until(lambda: not self.jobs())


@contextmanager
def one_node_slurm():
    if os.geteuid():
        pytest.skip("needs root, for a network namespace")
    if not all(map(shutil.which, PROGRAMS)):
        lacking(f"needs {', '.join(PROGRAMS)}")
    with ExitStack() as stack:
        # Not under pytest's folder, since the path of a socket has to be short.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        slurm = Slurm(f"windkeep-{folder.name}", folder)
        if subprocess.run(["ip", "netns", "add", slurm.namespace]).returncode:
            pytest.skip("cannot make a network namespace")
        stack.callback(subprocess.run, ["ip", "netns", "delete", slurm.namespace])
        # getaddrinfo answers only where there is an address besides 127.0.0.1.
        for words in ("link set lo up", "address add 127.0.0.2/8 dev lo"):
            subprocess.run(["ip", "-n", slurm.namespace, *words.split()], check=True)

        (folder / "slurm.conf").write_text(CONFIG.format(folder), encoding="utf-8")
        # No control group is used, but with version 2 slurmd would look for systemd.
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n", encoding="utf-8")
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        munged = ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files]
        stack.enter_context(started(slurm.inside(*munged)))
        wait_until((folder / "munge.socket").exists, seconds=30)
        for daemon in ("slurmctld", "slurmd"):
            stack.enter_context(started(slurm.inside(daemon, "-D")))
        wait_until(lambda: "idle" in slurm.run("sinfo", "--format=%t").split(), seconds=60)
        stack.callback(slurm.clear)
        yield slurm
