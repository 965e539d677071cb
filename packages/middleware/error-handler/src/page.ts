import { html, type HtmlFragment, rawHtml } from '@tenon/message'

// Without spaces, since no minifier looks inside a string and every Worker carries this one.
const style = `
:root{color-scheme:light dark;--soft:light-dark(#656d76,#98a1ab);--card:light-dark(#fff,#1d2024);--line:light-dark(#e2e0da,#30353b);--accent:light-dark(#b42318,#ff8a80)}
body{margin:0;background:light-dark(#f6f5f2,#15171a);color:light-dark(#1f2328,#e6e8eb);font:16px/1.5 system-ui,sans-serif}
main{max-width:57.5rem;margin:auto;padding:3rem 1.25rem;overflow-wrap:anywhere}
h1,h2{white-space:pre-wrap}
h1{margin:.25rem 0 1.5rem;font-size:1.75rem;line-height:1.25}
h2{margin:2rem 0 .5rem;font-size:1.05rem}
.kind{margin:0;color:var(--accent);font-weight:600}
ol,dl{margin:0;padding:.75rem 1rem;background:var(--card);border:1px solid var(--line);border-radius:8px;font:13px/1.7 ui-monospace,monospace}
ol:empty{display:none}
li{list-style:none;padding-left:2ch;text-indent:-2ch}
dt{color:var(--soft)}
dd{margin:0 0 .5rem}
@media(width>40rem){dl{display:grid;grid-template-columns:minmax(7rem,max-content) 1fr;gap:0 1.5rem}dd{margin:0}}
`

/** The page allows its own style and nothing else, whatever policy the rest of the site has. */
export const pageHeaders = {
  'content-security-policy':
    "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'",
}

/** `kind` is the line above the heading. */
export function page(
  title: string,
  kind: string | number,
  heading: string,
  content: HtmlFragment | false,
  moreStyle?: HtmlFragment,
): HtmlFragment {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${rawHtml(style)}${moreStyle}</style>
<main><p class="kind">${kind}</p><h1>${heading}</h1>${content}</main>
</html>
`
}

export function definitions(pairs: readonly (readonly [string, string])[]): HtmlFragment {
  return html`<dl>${pairs.map(([term, value]) => html`<dt>${term}</dt><dd>${value}</dd>`)}</dl>`
}
