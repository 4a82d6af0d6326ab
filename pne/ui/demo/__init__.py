"""The Demo page's gallery, and the stage on which a story plays."""
