# Redocly's recommended rules with every warning as an error, and three more.
extends: [recommended-strict]
rules:
  parameter-description: error
  no-invalid-parameter-examples: error
  no-invalid-media-type-examples: { severity: error, allowAdditionalProperties: true }
