/* global SwaggerUIBundle */

SwaggerUIBundle({
  url: "../openapi.json",
  dom_id: "#swagger-ui",
  deepLinking: true,
  displayOperationId: true,
  // The default sends the specification's address to another host.
  validatorUrl: null,
});
