"""What belongs to the installation and not to one campus: accounts, access, backups and outages."""
