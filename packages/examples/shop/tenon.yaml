csrf:
  # Other sites' scripts may query the catalogue.
  exempt: [graphql]
modules:
  catalogue:
    currency: EUR
  reviews:
    maxLength: 500
