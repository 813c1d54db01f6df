#!/usr/bin/env bash
# Starts or stops a one-node Slurm that listens on loopback only and keeps its state in a folder.
# Usage, as root: slurm.sh start|stop FOLDER. Clients need SLURM_CONF=FOLDER/slurm.conf.
set -euo pipefail

folder=$2
export SLURM_CONF=$folder/slurm.conf

start() {
    local host port
    host=$(hostname --short)
    # The daemons bind to whatever the host name resolves to.
    if ! getent ahostsv4 "$(hostname)" | awk 'NR == 1 { exit $1 !~ /^127\./ }'; then
        echo "the host name does not resolve to a loopback address" >&2
        exit 1
    fi
    port=$((20000 + RANDOM % 5000 * 2))
    mkdir -p "$folder/state" "$folder/spool"
    chmod 755 "$folder"
    # Arrays are kept tiny, so that a small study already has to split them.
    cat > "$SLURM_CONF" << EOF
ClusterName=repsat
MaxArraySize=${MAX_ARRAY_SIZE:-4}
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
ProctrackType=proctrack/linuxproc
AuthInfo=socket=$folder/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmctldPidFile=$folder/slurmctld.pid
StateSaveLocation=$folder/state
SlurmdPort=$((port + 1))
SlurmdPidFile=$folder/slurmd.pid
SlurmdSpoolDir=$folder/spool
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES
EOF
    mungekey --create --force --keyfile="$folder/munge.key"
    munged --socket="$folder/munge.sock" --key-file="$folder/munge.key" --pid-file="$folder/munged.pid" \
        --log-file="$folder/munged.log" --seed-file="$folder/munged.seed"
    slurmctld -c -L "$folder/slurmctld.log"
    slurmd -L "$folder/slurmd.log"
    for _ in $(seq 60); do
        [[ $(sinfo --noheader --format=%T 2> /dev/null) == idle ]] && return
        sleep 1
    done
    tail "$folder"/*.log >&2
    exit 1
}

stop() {
    if [[ -f $folder/slurmctld.pid ]]; then
        scancel --me || true
        for _ in $(seq 40); do
            [[ -z $(squeue --noheader) ]] && break
            sleep 1
        done
    fi
    for daemon in slurmd slurmctld munged; do
        [[ ! -f $folder/$daemon.pid ]] || kill "$(cat "$folder/$daemon.pid")" || true
    done
}

case $1 in
    start) start ;;
    stop) stop ;;
    *) echo "usage: $0 start|stop FOLDER" >&2 && exit 2 ;;
esac
