"""What each verb of the edit language does to a draft."""
