const domNode = document.getElementById("docs");
// Without a validator address, the page asks no other server for anything.
SwaggerUIBundle({ domNode, url: domNode.dataset.schema, validatorUrl: null, docExpansion: "list" });
