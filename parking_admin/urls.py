from django.urls import include, path

urlpatterns = [path("", include("allocation.urls")), path("api/v1/", include("allocation.api.urls"))]
handler400 = "parking_admin.errors.bad_request"
handler404 = "parking_admin.errors.not_found"
handler500 = "parking_admin.errors.server_error"
