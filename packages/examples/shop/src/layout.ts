import { html, type HtmlFragment } from '@tenon/message'

export function layout(title: string, content: HtmlFragment): HtmlFragment {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · The joiner's shop</title>
<link rel="icon" href="data:,">
<style>
body { max-width: 36rem; margin: 2rem auto; padding: 0 1rem; font: 17px/1.6 system-ui, sans-serif; overflow-wrap: anywhere }
header { padding-bottom: 1rem; font-weight: 700; border-bottom: 1px solid #ddd }
header a { text-decoration: none }
a { color: #1f5c4a }
li { margin: .5rem 0 }
blockquote { margin: 1rem 0; padding-left: 1rem; border-left: 3px solid #ccc; white-space: pre-wrap }
textarea { display: block; box-sizing: border-box; width: 100%; margin-bottom: .75rem; padding: .5rem; font: inherit; border: 1px solid #999; border-radius: 6px }
button { padding: .4rem 1.25rem; font: inherit; color: #fff; background: #1f5c4a; border: 0; border-radius: 6px }
[role=alert] { color: #b3261e }
</style>
<header><a href="/">The joiner's shop</a></header>
<main><h1>${title}</h1>${content}</main>
</html>`
}
