#!/usr/bin/env bash
# Runs a command beside a real one-node Slurm, from Debian's packages. It needs root.
# The cluster has its own network namespace with only loopback, and ends with the command.
set -euo pipefail

if [ "$(id -u)" != 0 ]; then
    echo "This starts Slurm's daemons, so it needs root." >&2
    exit 1
fi
if [ -z "${INSIDE_SLURM_TEST:-}" ]; then
    packages=(slurmctld slurmd slurm-client munge iproute2)
    if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
    fi
    INSIDE_SLURM_TEST=1 exec unshare --net --uts --mount --pid --fork --kill-child --mount-proc "$0" "$@"
fi

hostname localhost
ip link set lo up
# Slurm's address look-ups fail on a host whose only IPv4 address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
home=$(mktemp -d)
chmod 755 "$home"
trap 'rm -rf "$home"' EXIT
mkdir "$home/state" "$home/spool"
# Snakemake drops SLURM_CONF from its jobs, so the file must be in the usual place.
# The mount is private to this namespace.
mount -t tmpfs none /etc/slurm
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

mungekey --create --keyfile "$home/munge.key"
munged --force --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munged.pid" --log-file "$home/munged.log" --seed-file "$home/munged.seed"
slurmctld
slurmd
if ! timeout 60 srun true; then
    tail -n 20 "$home"/*.log >&2
    exit 1
fi
"$@"
