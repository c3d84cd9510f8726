#!/usr/bin/env bash
# Build the preview through a real one-node Slurm, and compare it with a local build.
#
# Any arguments go to Snakemake.
# Needs root on Debian or Ubuntu, and installs slurm-wlm and munge. The daemons run in network,
# process, host-name and mount namespaces of their own: they see only loopback, and they end
# when this script does.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
bin=$root/.venv/bin

if [ "${1:-}" != --inside ]; then
  [ "$(id -u)" -eq 0 ] || { echo "error: this test needs root, to make namespaces." >&2; exit 2; }
  [ ! -e /etc/slurm/slurm.conf ] || { echo "error: this machine has a Slurm of its own." >&2; exit 2; }
  had_munge=$(command -v munged || true)
  if ! dpkg --status slurm-wlm munge iproute2 >/dev/null 2>&1; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes slurm-wlm munge iproute2
    # Under systemd the package starts a munge. The test runs its own.
    if [ -z "$had_munge" ] && [ -d /run/systemd/system ]; then systemctl disable --now munge; fi
  fi
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  chmod 755 "$work"
  unshare --net --uts --pid --fork --kill-child --mount-proc "$0" --inside "$work" "$@"
  exit
fi

work=$2
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # name look-ups ignore a machine that has only 127.0.0.1
# The job steps lose SLURM_CONF, so the settings must be at the usual place.
mount -t tmpfs tmpfs /etc/slurm
mount -t tmpfs tmpfs /run
mkdir -m 755 /run/munge "$work/state" "$work/spool"
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MpiDefault=none
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=16000
PartitionName=test Nodes=ALL Default=YES State=UP
CONF
mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --log-file "$work/munged.log" --seed-file "$work/munge.seed"
slurmctld
slurmd
timeout 60 srun true

for build in cluster local; do
  mkdir -p "$work/$build/config"
  echo "experiments: {distributions: [normal]}" >"$work/$build/config/config.yaml"
done

# As from a large login node. Slurm would refuse a job that asked for its cores.
"$bin/altgda" paper "$work/cluster" --quick --profile profiles/slurm --cores 256 \
  --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2 "${@:3}" || {
  find "$work/cluster/.snakemake/slurm_logs" -name '*.log' -exec cat {} +
  exit 1
}
"$bin/altgda" paper "$work/local" --quick "${@:3}" --quiet rules progress

jobs=$(grep -c 'WEXITSTATUS 0' "$work/slurmctld.log")
[ "$jobs" -gt 5 ] || { echo "error: Slurm ran only $jobs jobs." >&2; exit 1; }
for part in data figures; do
  diff --recursive --brief --exclude 'build.*' "$work/cluster/$part" "$work/local/$part"
done
echo "Slurm ran $jobs jobs, and their results equal the local build's byte for byte."
