import { mkdtempSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Listener } from './commands.ts'
import { freePort, listening, serverCore, spawnOn } from './processes.ts'
import { smallAnswer } from './shared.ts'

/** One nginx process with no access log. `shared` goes in its `http` block. */
async function startNginx(
  core: number,
  folder: string,
  { shared = '', server }: { shared?: string; server: string },
): Promise<Listener> {
  const prefix = mkdtempSync(join(folder, '.nginx-'))
  const port = await freePort()
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  )
  writeFileSync(
    join(prefix, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events { worker_connections 4096; }
    ${process.getuid?.() === 0 ? 'user root;' : ''}
    http {
      access_log off; keepalive_requests 100000000; open_file_cache max=100; open_file_cache_valid 1s;
      types { text/javascript js; } ${temporary.join(' ')}
      ${shared}
      server { listen 127.0.0.1:${port}; ${server} }
    }`,
  )
  const child = spawnOn(core, ['nginx', '-p', prefix, '-c', 'nginx.conf', '-e', 'stderr'])
  return { child, url: await listening(child, port) }
}

/** Serves the folder, to be kept for an hour, and `/small`, which is not to be kept. */
export function nginxFiles(core: number, folder: string): Promise<Listener> {
  const server = `
    location / { root ${folder}; expires 1h; }
    location = /small {
      default_type application/json; add_header Cache-Control no-store; return 200 '${smallAnswer}';
    }`
  return startNginx(core, folder, { server })
}

/** A proxy that keeps its connections to the origin, as the others do. */
export function nginxProxy(
  folder: string,
  origin: string,
  { caches }: { caches: boolean },
): Promise<Listener> {
  const shared = `
    upstream origin { server ${new URL(origin).host}; keepalive 1000; keepalive_requests 100000000; }
    proxy_cache_path cache keys_zone=cache:1m;`
  const server = `
    location / {
      proxy_pass http://origin; proxy_http_version 1.1; proxy_set_header Connection "";
      ${caches ? 'proxy_cache cache; add_header Cache-Status $upstream_cache_status;' : ''}
    }`
  return startNginx(serverCore, folder, { shared, server })
}
