"""The pages for the public: timetables and consultation sheets."""
