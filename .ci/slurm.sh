#!/usr/bin/env bash
# Runs the tests that need Slurm against a private one-node cluster. Needs root, on Debian.
# The cluster listens on loopback only, keeps everything in a temporary folder, and ends with this script.
# With arguments, runs that command against the cluster instead of the tests.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! { command -v slurmctld && command -v slurmd && command -v sbatch && command -v ss; } >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurm-client iproute2
fi
if [ $# -eq 0 ]; then
    # Without authentication any local user could submit jobs, so the cluster is not left waiting for a build.
    cargo test --locked --test bench --no-run
    set -- cargo test --locked --test bench -- --ignored slurm::
fi

home=$(mktemp -d)
daemons=()
stop() {
    status=$?
    trap - EXIT
    if [ ${#daemons[@]} -gt 0 ]; then
        timeout 10 scancel --partition=test || true
        for _ in $(seq 20); do
            [ -n "$(timeout 2 squeue --noheader)" ] || break
            sleep 0.5
        done
        kill "${daemons[@]}" || true
        wait "${daemons[@]}" || true
    fi
    [ "$status" -eq 0 ] || tail -n 20 "$home"/*.log >&2
    rm -rf "$home"
    exit "$status"
}
trap stop EXIT
trap 'exit 130' INT TERM

read -r controller_port node_port < <(perl -MIO::Socket::INET -le \
    'print join " ", map { $_->sockport } map { IO::Socket::INET->new(LocalAddr => "127.0.0.1", Listen => 1) } 1, 2')
mkdir "$home/state" "$home/spool"
export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=mapf
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=test Nodes=localhost Default=YES State=UP
CONF

# Slurm binds to the address of the machine's name, so each daemon is told that the name is localhost.
for daemon in slurmctld slurmd; do
    unshare --uts sh -c "hostname localhost && exec $daemon -D" >"$home/$daemon.log" 2>&1 &
    daemons+=($!)
done

deadline=$((SECONDS + 60))
until [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; do
    if [ $SECONDS -ge $deadline ] || ! kill -0 "${daemons[0]}" || ! kill -0 "${daemons[1]}"; then
        echo "Slurm did not start" >&2
        exit 1
    fi
    sleep 0.5
done

exposed=$(ss -Hltn "( sport = :$controller_port or sport = :$node_port )" | awk '$4 !~ /^127\./')
if [ -n "$exposed" ]; then
    echo "Slurm listens beyond loopback: $exposed" >&2
    exit 1
fi

"$@"
