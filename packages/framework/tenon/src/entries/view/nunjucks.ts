export * from '@tenon/view/nunjucks'
