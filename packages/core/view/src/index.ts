export type { TemplateData, ViewEngine } from './engine.ts'
export { createView, type UrlBuilder, type View, type ViewOptions } from './view.ts'
