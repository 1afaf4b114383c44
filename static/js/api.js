// Swagger UI comes from django-ninja's package. Without validatorUrl it would load a badge from another site.
const domNode = document.getElementById("requests");
SwaggerUIBundle({ domNode, url: domNode.dataset.description, validatorUrl: null, defaultModelsExpandDepth: -1, tryItOutEnabled: true });
