# A throwaway PostgreSQL server for the tests, on loopback only. To be sourced by bash.

postgres_dir=

postgres_bin() { printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1; }

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

# PostgreSQL refuses to run as root.
postgres_tool() {
	local command=("$(postgres_bin)/$1" "${@:2}")
	[ "$(id -u)" != 0 ] || command=(runuser -u postgres -- "${command[@]}")
	(cd "$postgres_dir" && "${command[@]}")
}

# start_postgres starts the server and exports POSTGRES_URL.
start_postgres() {
	if [ ! -x "$(postgres_bin)/initdb" ]; then
		as_root apt-get update -qq
		as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends postgresql
	fi
	local password port
	password=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
	postgres_dir=$(mktemp -d /tmp/acgen-postgres.XXXXXX) # not TMPDIR, which the user postgres may be unable to enter
	echo "$password" >"$postgres_dir/password"
	[ "$(id -u)" != 0 ] || chown -R postgres "$postgres_dir"
	postgres_tool initdb -D data -U acgen -A scram-sha-256 --pwfile password --no-locale -E UTF8 --no-sync >/dev/null
	for port in {15432..15441}; do # the first that is free
		if postgres_tool pg_ctl -D data -l log -s -w start \
			-o "-p $port -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=300"; then
			export POSTGRES_URL="postgres://acgen:$password@127.0.0.1:$port/postgres?sslmode=disable"
			return
		fi
	done
	cat "$postgres_dir/log" >&2
	return 1
}

stop_postgres() {
	[ -n "$postgres_dir" ] || return 0
	postgres_tool pg_ctl -D data -s -m immediate stop || true
	rm -rf "$postgres_dir"
}
