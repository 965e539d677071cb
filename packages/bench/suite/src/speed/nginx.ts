import { once } from 'node:events'
import { mkdtempSync, writeFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { join } from 'node:path'

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
}

/** One nginx process that serves the folder, or caches it as a proxy in front of itself. */
export async function nginxCommand(
  workload: string,
  folder: string,
): Promise<{ command: string[]; url: string }> {
  const prefix = mkdtempSync(join(folder, '.nginx-'))
  const port = await freePort()
  const files = `root ${folder}; expires 1h;`
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  )
  writeFileSync(
    join(prefix, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    ${process.getuid?.() === 0 ? 'user root;' : ''}
    http {
      access_log off; keepalive_requests 100000000; open_file_cache max=100; open_file_cache_valid 1s;
      types { text/javascript js; } ${temporary.join(' ')}
      proxy_cache_path cache keys_zone=cache:1m;
      server { listen unix:${prefix}/origin; ${files} }
      server {
        listen 127.0.0.1:${port};
        location / { ${workload === 'cache' ? `proxy_pass http://unix:${prefix}/origin; proxy_cache cache;` : files} }
      }
    }`,
  )
  return {
    command: ['nginx', '-p', prefix, '-c', 'nginx.conf', '-e', 'stderr'],
    url: `http://127.0.0.1:${port}`,
  }
}
