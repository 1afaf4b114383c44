"""The HTTP API: a thin layer of django-ninja over the services. It holds no rule about parking.

urls       its addresses, its description and the page for trying it; start here
bearer     which token may make a request
errors     every refusal as JSON. It imports no ninja, since the web server and the error pages use it too
schemas    what requests and answers hold
incoming   files and counts
plans      the campus, its runs and its permits
jobs       202 until the work is done
"""
