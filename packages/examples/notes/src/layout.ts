import { html, type HtmlFragment, rawHtml } from '@tenon/message'

const style = `
body { max-width: 40rem; margin: 0 auto; padding: 1.5rem 1.25rem; font: 17px/1.5 system-ui, sans-serif; color: #24211c; background: #faf8f3; overflow-wrap: anywhere }
nav { display: flex; justify-content: space-between; padding-bottom: 1rem; border-bottom: 1px solid #e3ded2 }
a { color: #8a4b0f }
ul { padding: 0; list-style: none }
li { margin: .5rem 0; padding: .75rem 1rem; background: #fff; border: 1px solid #e3ded2; border-radius: 8px }
label { display: block; margin-bottom: 1rem }
input, textarea { box-sizing: border-box; width: 100%; padding: .5rem; font: inherit; border: 1px solid #c9c2b2; border-radius: 6px }
button { padding: .5rem 1.25rem; font: inherit; color: #fff; background: #8a4b0f; border: 0; border-radius: 6px; cursor: pointer }
.note { white-space: pre-wrap }
`

export function layout(title: string, content: HtmlFragment): HtmlFragment {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Notes</title>
<link rel="icon" href="data:,">
<style>${rawHtml(style)}</style>
<nav><a href="/"><b>Notes</b></a> <a href="/api/notes">JSON API</a></nav>
<main><h1>${title}</h1>${content}</main>
</html>
`
}
